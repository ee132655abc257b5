from libc.stdint cimport int16_t, int32_t, uint8_t, uint64_t
from libcpp.vector cimport vector

from ..scoring.linear.hashing cimport KeyTable
from .model.scorer cimport PhraseWeights, Scorer
from .model.transitions cimport SearchNode

cdef enum:
    LIKELY_PHRASE = -3  # the log odds above which a span may be a phrase in some good tree


cdef struct LikelyPhrase:
    int32_t start, end, label
    float odds


cdef class PhraseScores:
    cdef const PhraseWeights* weights
    cdef const int32_t* rows
    cdef const int16_t* parts
    cdef int width, n_labels, n_positions, stride
    cdef KeyTable[uint64_t, float] known
    cdef vector[int16_t] sums
    cdef vector[uint8_t] hidden
    cdef vector[float] scores

    cdef void use(self, const int16_t* parts, int n_positions, int stride) noexcept nogil
    cdef float odds(self, int label, int start, int end, bint is_open=*) noexcept nogil
    cdef LikelyPhrase likeliest(self, int start, int end) noexcept nogil
    cdef float of_open(self, const SearchNode* nodes, int leaf) noexcept nogil
    cdef const uint8_t* _activate(self, int start, int end) noexcept nogil
    cdef float of_closing(
        self, const SearchNode* nodes, int leaf, int levels, float ceiling=*
    ) noexcept nogil
