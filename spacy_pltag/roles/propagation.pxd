from libc.stdint cimport int16_t, int32_t, uint8_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from ..derivation.fringe cimport Growth
from ..parser.model.scorer cimport Scorer
from ..scoring.network_heads cimport BoundHead, Query
from ..scoring.linear.hashing cimport Features, KeyTable
from ..scoring.linear.table cimport WeightTable
from .role_features cimport Pair, Setting
from .forest cimport Forest, Heads, Phrase, Trail
from .symbols cimport Symbols

cdef enum:
    N_GUESSES = 3


cdef class RoleModel:
    cdef readonly Symbols symbols
    cdef readonly list roles, word_roles
    cdef readonly dict tables
    cdef readonly object entries
    cdef readonly Scorer network
    cdef public float threshold
    cdef WeightTable predicates, identifier, labeller, expectations
    cdef KeyTable[uint32_t, uint64_t] candidates
    cdef vector[uint32_t] names  # each role's hash, which is the same in every model
    cdef vector[uint8_t] numbers  # each role's bit among the numbered roles, or 0
    cdef vector[int16_t] referents  # ARG1's place for R-ARG1; -1 for a role that refers to none


cdef struct Verdict:
    float probability  # of being an argument at all
    int16_t roles[N_GUESSES]
    float shares[N_GUESSES]


# One version of a predicate's frame. Hypotheses that know the same of it share it.
cdef struct FrameState:
    Setting setting
    uint64_t key
    int32_t first_pair
    int32_t n_pairs
    float probability
    float log_probability  # of all the decisions in it
    uint8_t detected  # the numbered roles that it has


# A hypothesis's frames, newest first.
cdef struct Revision:
    int32_t frame
    int32_t replaced
    int32_t next


cdef struct Change:
    int32_t word
    int32_t after
    uint32_t complement
    uint32_t anchor
    bint has_pair
    Pair pair


cdef struct Held:
    int16_t role
    int16_t argument
    int16_t predicate


cdef class Propagation(Forest):
    cdef RoleModel model
    cdef vector[Pair] pairs
    cdef vector[Verdict] verdicts
    cdef vector[FrameState] frames
    cdef vector[Revision] revisions
    cdef KeyTable[uint64_t, int32_t] known
    cdef vector[Change] changes
    cdef vector[float] scores
    cdef Features features
    cdef BoundHead frame_head, argument_head  # if the model has a network

    cdef Propagation copy(self)
    cdef int propagate(self, int revision, int previous_leaf, Growth growth) noexcept nogil
    cdef void current_frames(self, int revision, vector[int]& frames) noexcept nogil
    cdef void triples(self, const vector[int]& frames, vector[Held]& out) noexcept nogil
    cdef int _find(self, int revision, int word) noexcept nogil
    cdef Change* _change(self, int word) noexcept nogil
    cdef void _complete(self, int leaf) noexcept nogil
    cdef bint _describe(
        self, Pair* pair, const Phrase* phrase, const Trail* trail, int content, int governor
    ) noexcept nogil
    cdef int _open(self, int leaf) noexcept nogil
    cdef int _revise(self, int old, const Change* change, int word) noexcept nogil
    cdef int _intern(self, FrameState frame) noexcept nogil
    cdef void ask_frame(self, const FrameState* frame, Query& query) noexcept nogil
    cdef int _verdict(self, const Setting* setting, const Pair* pair) noexcept nogil
    cdef void _decide(self, FrameState* frame) noexcept nogil
    cdef void _add_antecedent(self, FrameState* frame, const Pair* pronoun) noexcept nogil


cdef inline bint is_kept(const FrameState* frame) noexcept nogil:
    return frame.probability > 0.5
