from libc.stdint cimport int32_t, uint32_t
from libcpp.vector cimport vector

from ..scoring.linear.table cimport WeightTable
from ..parser.edges cimport Ending
from ..roles.symbols cimport Attachment
from ..roles.walk cimport Hypothesis, Walk
from .step_features cimport N_DENSE


cdef class Weights:
    cdef public float role_vote
    cdef readonly WeightTable table
    cdef readonly list dense, groups
    cdef float values[N_DENSE]
    cdef int mask


cdef struct RankScore:
    float gain  # what the features have added along the way
    float total
    bint is_awake
    float inherited  # its gain before it was scored


cdef struct Extension:
    float key
    int32_t back
    int32_t edge
    int32_t order


cdef class RankedWalk(Walk):
    cdef readonly Weights weights
    cdef readonly int width
    cdef readonly float margin
    cdef readonly bint prunes
    cdef vector[RankScore] rank_scores
    cdef vector[float] levels, frame_scores
    cdef vector[int32_t] winner  # the path that finished best when the ranking was last asked for
    # Scratch.
    cdef vector[uint32_t] keys, more_keys
    cdef float dense[N_DENSE]
    cdef vector[Extension] extensions
    cdef vector[int32_t] first_in_state, next_in_state

    cdef void _describe(self, int index) noexcept nogil
    cdef const Attachment* _attachment(self, int edge) noexcept nogil
    cdef float _frame_score(self, int frame) noexcept nogil
    cdef void _sort_from(self, int first, int end) noexcept nogil
    cdef int _finish_all(self) except -1
    cdef void _choose_prefixes(self, const Ending* endings) noexcept nogil
    cdef vector[int32_t] _edges_of(self, int finished) noexcept nogil
