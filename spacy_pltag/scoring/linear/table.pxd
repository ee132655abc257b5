from libc.stdint cimport uint16_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from .hashing cimport Features, KeyTable


cdef struct LabelWeight:
    uint16_t label
    uint16_t is_last
    float weight


cdef class WeightTable:
    # A key's weight as bits or, with several labels, where its `label_weights` start.
    cdef KeyTable[uint32_t, uint32_t] rows
    cdef vector[LabelWeight] label_weights
    cdef vector[float] biases
    cdef readonly int n_labels
    cdef dict _arrays

    cdef void score(self, const uint32_t* keys, int n, float* scores) noexcept nogil
    cdef float total(self, const uint32_t* keys, int n) noexcept nogil


cdef inline bint wants(WeightTable table, Features& features) noexcept nogil:
    """Whether features are worth working out for this table. They are cleared."""
    features.clear()
    return table.rows.size()


cdef inline float weigh(WeightTable table, Features& features) noexcept nogil:
    return table.total(features.keys.data(), features.keys.size())


cdef inline void weigh_labels(WeightTable table, Features& features, float* scores) noexcept nogil:
    table.score(features.keys.data(), features.keys.size(), scores)


cdef inline int best_of(const float* scores, int n) noexcept nogil:
    cdef int best = 0, i
    for i in range(1, n):
        if scores[i] > scores[best]:
            best = i
    return best


cpdef uint64_t hash_text(str text)
cdef void log_odds(vector[float]& scores) noexcept nogil
cdef void softmax(float* scores, int n) noexcept nogil
