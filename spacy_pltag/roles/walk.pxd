from libc.stdint cimport int32_t, uint8_t, uint32_t
from libcpp.vector cimport vector

from ..derivation.fringe cimport Growth
from ..parser.edges cimport Edge
from ..parser.model.states cimport States
from .open_ends cimport OpenEnds, OpenSlot
from .propagation cimport FrameState, Held, Propagation, RoleModel
from .symbols cimport Attachment, Inventory


cdef struct Hypothesis:
    int32_t back
    int32_t edge  # -1 for the start, and for a finished hypothesis
    int32_t state
    float score  # the parser's
    bint is_grown  # whether the two fields below are filled in
    Growth growth
    int32_t revision


cdef class Walk:
    cdef readonly RoleModel model
    cdef readonly int undone  # words that the forest has only the remains of
    cdef Propagation forest
    cdef OpenEnds open_ends
    cdef vector[int] current  # scratch: a hypothesis's frames
    cdef object lattice  # if it has read a whole one
    cdef object best  # and then its best finished path, if that is known
    cdef States states  # its own, if the search that it follows has another network
    cdef list words, tags
    cdef dict chosen_senses  # by frame
    cdef Inventory inventory
    cdef vector[Edge] edges
    cdef vector[int32_t] edge_words
    cdef vector[int32_t] edge_starts  # by word
    cdef vector[OpenSlot] slots
    cdef vector[int32_t] slot_starts  # by edge: a state's slots are its best edge's
    cdef vector[Hypothesis] hypotheses
    cdef vector[int32_t] columns  # where each word's hypotheses start, best first

    cdef void _copy_to(self, Walk other) except *
    cdef void _advance(self, str word, const Edge* edges, int n_edges) except *
    cdef void _add_edges(self, int position, int first_word, const Edge* edges, int n) except *
    cdef void _hear(self, int first, int n, const uint8_t* states) noexcept
    cdef void _add_column(self, int first_edge, int end) except *
    cdef void _add_slots(self, awaited) except *
    cdef void _inspect(self, int word, int index, OpenEnds open_ends) noexcept nogil
    cdef void _extend(self, int first_edge, int end) noexcept nogil
    cdef void _grow(self, int index) noexcept nogil
    cdef void _grown(self, int index) noexcept nogil
    cdef int _finish(self, int index, float score) noexcept nogil
    cdef int _along(self, const vector[int32_t]& edges) noexcept nogil
    cdef int _best_finished(self) except -1
    cdef int _at(self, int word, int rank) except -1
    cdef list _frames(self, int finished)


cdef inline Hypothesis ungrown(int back, int edge, int state, float score) noexcept nogil:
    return Hypothesis(back, edge, state, score, False, Growth(0, 0, 0, 0, 0), -1)


cdef vector[float] heard_senses(Propagation forest, const FrameState* frame, senses)
