from ...scoring.network_heads cimport BoundHead, Projection
from ...scoring.kernels.vectors cimport Bytes, Shorts
from ...scoring.recurrence cimport EncoderStates
from .scorer cimport Scorer


cdef class States:
    cdef readonly Scorer scorer
    cdef EncoderStates incremental
    cdef Bytes forward, backward  # the last pass in each direction
    cdef Shorts final  # each position's parts in a phrase, and then its tags' scores

    cpdef extend(self, words)
    cdef void finish(self) noexcept nogil
    cdef BoundHead bind(self, str name)
    cdef void project(self, Projection projection, Shorts& out) noexcept nogil
