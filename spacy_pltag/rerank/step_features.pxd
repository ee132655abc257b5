from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from ..derivation.fringe cimport Growth
from ..roles.propagation cimport Propagation
from ..roles.symbols cimport Attachment

# Feature groups, in the order of `GROUPS`. A key's top bits name its group.
cdef enum:
    PROBABILITY
    PLTAG
    TREE
    SRL
    LABELER
    FRAMES
    HEADS
    RULES
    GROUP_SHIFT = 28

# Real-valued features. The first three add up along a hypothesis; the rest describe one prefix.
cdef enum:
    STEP_PROBABILITY
    N_PHRASES
    LABELER_PROBABILITY
    N_SUMMED = 3
    PREFIX_PROBABILITY = 3
    RIGHT_BRANCH = 4
    # Of a finished tree: its score after the parser's second look, and before.
    FINAL_SCORE = 5
    FIRST_SCORE = 6
    N_DENSE = 7


cdef void step_keys(
    Propagation forest, Growth growth, const Attachment* move, const Attachment* previous,
    int groups, vector[uint32_t]& keys,
) noexcept nogil
cdef void frame_keys(
    Propagation forest, int frame, int groups, vector[uint32_t]& keys
) noexcept nogil
