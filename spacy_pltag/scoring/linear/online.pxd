from libc.stdint cimport int64_t, uint8_t, uint32_t
from libcpp.vector cimport vector

from .hashing cimport Features
from .table cimport WeightTable


cdef class Examples:
    cdef vector[uint32_t] keys
    cdef vector[int64_t] offsets
    cdef vector[int] labels
    cdef vector[float] priors  # if the network has scores for them: each example's, for each label

    cdef void add(self, Features& features, int label) except *
    cdef void add_priors(self, const float* scores, int n) except *


cdef struct History:
    float gradient  # pushed since the last step
    float squares
    float lag  # the sum of each change times the step at which it was made


cdef class Learner(WeightTable):
    cdef vector[uint32_t] row_keys  # `rows` numbers them from 1
    cdef vector[float] weights
    cdef vector[History] histories
    cdef vector[size_t] pending
    cdef vector[uint8_t] pushes  # counted by hash, for the features that have no row yet
    cdef int patience
    cdef float rate
    cdef int64_t steps

    cdef uint32_t add_row(self, uint32_t key) except 0
    cdef void push(self, const uint32_t* keys, int n, int label, float gradient) except *
    cdef void step(self) noexcept nogil
