from libc.stdint cimport int16_t, int32_t, uint8_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from ..scoring.linear.hashing cimport KeyTable
from ..scoring.kernels.matrices cimport Matrix
from ..scoring.kernels.vectors cimport Bytes, Floats, Shorts
from .model.scorer cimport Memory, Scorer
from .model.transitions cimport MAX_SITES, SearchNode, Site
from .phrases cimport PhraseScores
from .slots cimport SlotScores
from .trellis cimport SiteRange, Trellis


# A site as the network sees it, scored once however many fringes have it.
cdef struct ScoredSite:
    int16_t group
    int16_t offers
    int32_t start  # of the bracket that closing it would add; -1 if that adds none
    int32_t expectation  # of its slots
    float as_phrase  # what the second look adds if it closes now
    bint is_scored
    float affinity
    float closing
    int32_t tag  # that the fields below are for
    int32_t first_rule
    int32_t n_rules
    int32_t first_score
    float best
    float total


cdef struct OpenSite:
    int32_t scored
    int32_t height


# The site that a node is the last child of, if `clearing` is the current one.
cdef struct Seen:
    uint32_t clearing
    int32_t scored


cdef class Sites:
    cdef Scorer scorer
    cdef SlotScores slots
    cdef const Matrix* actions
    cdef int width
    cdef vector[ScoredSite] scored
    cdef vector[OpenSite] open
    cdef KeyTable[uint64_t, int32_t] known
    cdef vector[Seen] seen
    cdef uint32_t clearing
    cdef Shorts sums
    cdef Bytes activations
    cdef Floats action_scores, spare
    cdef float bonuses[MAX_SITES]

    cdef void clear(self, int word) noexcept nogil
    cdef SiteRange add(self, Trellis& trellis, int leaf) noexcept nogil
    cdef uint8_t* activate(self, int index, const int16_t* context) noexcept nogil
    cdef void score_phrases(self, PhraseScores phrases, float trust) noexcept nogil
    cdef float most_gained(self, SiteRange sites) noexcept nogil
    cdef float weigh(self, SiteRange sites, int tag, const int16_t* context) noexcept nogil
    cdef int _find(self, const Site* site, const Memory& memory) noexcept nogil
    cdef void _score(self, int index, int tag, const int16_t* context) noexcept nogil


cdef inline float impossible() noexcept nogil:
    return -1e9
