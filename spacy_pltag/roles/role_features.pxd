from libc.stdint cimport int16_t, int32_t, uint32_t, uint64_t

from ..scoring.linear.hashing cimport Features
from .symbols cimport TaggedWord

cdef enum:
    UNSETTLED = 1  # a predicate's `complements` until the next word is read


# A phrase that may be an argument of a predicate. All but the indices are hashes.
cdef struct Pair:
    uint32_t label
    uint32_t first  # the form of its first word
    uint32_t anchor  # the same, if it is a preposition or a particle
    uint32_t path
    uint32_t ancestor
    uint32_t governor  # the content head of that ancestor
    uint32_t between  # the subjects, objects and relative words nearer to the predicate
    uint32_t neighbour
    int32_t content
    int16_t start
    int16_t end  # 0 for a phrase to the right, which may yet grow
    int16_t link
    int16_t crossings
    uint64_t candidates  # the lexicon's roles for it, one bit each
    # What the labeller made of it.
    int32_t verdict
    int32_t role  # -1 if it is no argument
    float probability


# What is known of a predicate, apart from its arguments.
cdef struct Setting:
    int32_t word
    int32_t before
    int32_t after
    uint32_t place  # its link and the two labels above it
    uint32_t governor  # the nearest word above it, such as its auxiliary
    uint32_t complements  # the labels of its right-hand arguments by rule, in order
    uint32_t anchor  # its first particle or preposition
    int32_t latest  # the word that last changed any of this


cdef inline uint32_t form_of(const TaggedWord* words, int word) noexcept nogil:
    return words[word].form if word >= 0 else 0


cdef inline uint32_t tag_of(const TaggedWord* words, int word) noexcept nogil:
    return words[word].tag if word >= 0 else 0


cdef uint32_t lexicon_key(uint32_t kind, const Pair* pair) noexcept nogil
cdef void describe_predicate(
    const TaggedWord* words, const Setting* setting, Features& out
) noexcept nogil
cdef void describe_argument(
    const TaggedWord* words, const Setting* setting, const Pair* pair, Features& out
) noexcept nogil
cdef void describe_sense(
    const TaggedWord* words, const Setting* setting, const Pair* pairs, int n_pairs, str name,
    Features& out,
) except *
