from libc.stdint cimport int32_t, uint32_t
from libcpp.vector cimport vector

from ..derivation.fringe cimport Growth, Node
from .symbols cimport Attachment, Category, TaggedWord

cdef enum:
    SHAPE_DEPTH = 4


# The engine's node, with what role propagation knows of it. These words are indices into
# `Forest.words`, and -1 is none.
cdef cppclass Phrase(Node):
    const Category* category
    int32_t first
    int32_t before  # the two words before it
    int32_t second_before
    bint is_content  # it will give its parent's content head
    # What the left siblings have made of the parent.
    int32_t head_before
    int32_t content_before
    int32_t governor  # the parent's head, if that is a word and not a phrase
    bint content_is_taken
    uint32_t shapes_before[SHAPE_DEPTH]
    int32_t visible  # the predicates in them, as a list of trails
    # Once closed.
    int32_t head_word
    int32_t content
    uint32_t shapes[SHAPE_DEPTH]  # of its labels, down to each depth
    int32_t inside


# The way up from a predicate.
cdef struct Trail:
    int32_t predicate
    int32_t next
    uint32_t path
    uint32_t label
    int32_t crossings  # how many other words' phrases it has entered


cdef struct Heads:
    int32_t head
    int32_t content


cdef class Forest:
    cdef int length  # of the sentence so far
    cdef vector[TaggedWord] words
    cdef vector[Phrase] phrases
    cdef vector[Trail] trails

    cdef Growth begin(self, const Category* top) noexcept nogil
    cdef Growth grow(self, int leaf, int site, const Attachment* action, int word) noexcept nogil
    cdef Growth finish(self, int leaf) noexcept nogil
    cdef Heads rise(self, const Phrase* child, Heads heads) noexcept nogil
    cdef void highest_ends(self, int root, vector[int]& ends) noexcept nogil
    cdef void _sum_up(self, Growth growth) noexcept nogil
    cdef void _follow(self, Phrase* phrase) noexcept nogil
    cdef int _lift(self, const Phrase* child, const Category* parent) noexcept nogil


cdef Trail climb(Trail trail, int link, uint32_t label) noexcept nogil
