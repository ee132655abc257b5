from libc.stdint cimport int32_t, uint8_t, uint32_t
from libcpp.vector cimport vector

from .model.scorer cimport Memory
from .model.transitions cimport SearchNode
from .edges cimport Awaited, Edge


# What is needed to score an edge again.
cdef struct Origin:
    int32_t leaf
    int32_t rule
    int32_t tag


# Where a fringe's sites are in `Sites.open`.
cdef struct SiteRange:
    int32_t first
    int32_t n


cdef struct State:
    int32_t leaf
    float score  # of the best path in
    float weight  # all paths' share of the beam
    float outlook  # what its open phrases add to `score` until the next word
    SiteRange sites
    int32_t classes  # where its next class's probabilities are; states with like sites share them


# How far a trellis had come after some words.
cdef struct Extent:
    uint32_t nodes, first_state, states, awaited
    double bits  # the surprisal of those words
    double taken  # what normalising has taken off the score of every path so far
    float end  # the probability that the sentence would end before the last of them


# All that a search keeps of the words so far. It only grows, so it can go back to any of them.
cdef cppclass Trellis:
    Memory memory  # which may run ahead
    vector[SearchNode] nodes
    vector[State] states
    vector[Edge] edges
    vector[Origin] origins  # by edge
    vector[uint32_t] offsets  # where each word's edges start, and where the last one's end
    vector[Extent] extents  # before the first word, and after each
    vector[Awaited] awaited
    vector[float] measures


cdef inline int length_of(const Trellis& trellis) noexcept nogil:
    return trellis.offsets.size() - 1


cdef inline void mark_alive(Trellis& trellis, vector[uint8_t]& alive) noexcept nogil:
    """For each state, whether it leads to the last word. A state has the place of its best edge."""
    cdef const uint32_t* offsets = trellis.offsets.data()
    cdef int last = length_of(trellis) - 1, column, edge
    alive.assign(offsets[last], False)
    alive.resize(offsets[last + 1], True)
    for column in reversed(range(1, last + 1)):
        for edge in range(offsets[column], offsets[column + 1]):
            if alive[offsets[column] + trellis.edges[edge].target]:
                alive[offsets[column - 1] + trellis.edges[edge].source] = True
