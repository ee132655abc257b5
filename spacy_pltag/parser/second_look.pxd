from libc.stdint cimport uint8_t
from libcpp.vector cimport vector

from ..scoring.kernels.vectors cimport Floats
from .model.scorer cimport Scorer
from .model.states cimport States
from .phrases cimport PhraseScores
from .trellis cimport Trellis


cdef class FinalLook:
    cdef Scorer scorer
    cdef PhraseScores phrases
    cdef Floats tags  # each word's, as log probabilities
    cdef vector[uint8_t] alive

    cdef void read(self, States states) noexcept nogil
    cdef void revise(self, Trellis& trellis, vector[float]& scores) noexcept nogil
    cdef float doubt(self, Trellis& trellis, vector[int] path) noexcept nogil
    cdef float _closed(self, Trellis& trellis, int edge, float ceiling) noexcept nogil
