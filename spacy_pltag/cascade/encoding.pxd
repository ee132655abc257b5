from libc.stdint cimport int32_t, uint64_t
from libcpp.vector cimport vector

from ..parser.phrases cimport LikelyPhrase
from ..scoring.network_heads cimport BoundHead
from ..scoring.linear.hashing cimport KeyTable, mix

cdef enum:
    ROOT = -1  # the head of the top word; also a word that can be read, like the margins
    NONE = -2  # no such word or node
    MARGIN = 3


cdef struct EncodedWord:
    uint64_t form  # in lower case
    uint64_t shape
    uint64_t prefixes[3]
    uint64_t suffixes[4]
    uint64_t tag
    uint64_t coarse  # the start of the tag
    uint64_t lemma
    uint64_t opener  # the word that starts its chunk, such as a preposition
    int kind  # numbers the sentence's coarse tags

    # The dependency tree. Children run from left to right.
    int head
    uint64_t dep
    int depth
    int first_child
    int next_sibling
    int start
    int end
    uint64_t child_tags
    uint64_t child_tag_runs  # with neighbouring repeats as one
    uint64_t child_deps
    uint64_t child_dep_runs
    uint64_t inner_tags  # a bit set of the tags in the subtree, but for its first and last
    bint is_passive

    # The phrase-structure tree, and the dependencies that it suggests.
    int leaf
    int phrase  # the highest node that the word heads
    int guide  # the word that heads that node's parent
    uint64_t attachment  # the labels of that node, its parent and the parent's head child


cdef struct TreeNode:
    uint64_t label
    uint64_t rule  # the label and the children's labels
    int start
    int end
    int depth
    int parent
    int first_child
    int previous_sibling
    int next_sibling
    int head


cdef class Encoded:
    cdef vector[EncodedWord] padded
    cdef EncodedWord* words
    cdef readonly int n
    cdef vector[TreeNode] nodes  # parents first; empty without a tree
    cdef vector[uint64_t] kinds
    cdef vector[int] kinds_before
    cdef vector[int32_t] heads, ranks  # for `span_head`
    # The network's heads that it has been given, and the spans that the network finds likely.
    cdef BoundHead arc, label, pos, morph, predicate, role
    cdef vector[LikelyPhrase] phrases
    cdef vector[int] phrase_heads
    cdef KeyTable[uint64_t, int32_t] phrase_numbers  # by span, counted from 1

    cdef void _add_phrase(self, LikelyPhrase phrase) noexcept nogil
    cdef void _add_words(self) noexcept nogil
    cdef int head_of_span(self, int start, int end) noexcept nogil
    cdef int node_of_span(self, int start, int end) noexcept nogil


cdef inline int count_between(Encoded sentence, int kind, int a, int b) noexcept nogil:
    """How many words strictly between two others have this kind of tag."""
    cdef const int* before = &sentence.kinds_before[kind * (sentence.n + 1)]
    return before[max(a, b)] - before[min(a, b) + 1]


cdef inline uint64_t label_of(Encoded sentence, int node) noexcept nogil:
    return 0 if node == NONE else sentence.nodes[node].label


cdef inline int bucket(int distance) noexcept nogil:
    """A distance or a length on a rough scale, keeping its sign."""
    cdef int size = distance if distance > 0 else -distance
    if size > 5:
        size = 6 + (size > 7) + (size > 10) + (size > 20)
    return size if distance > 0 else -size


cdef inline uint64_t tag_pattern(const EncodedWord* words, const EncodedWord* word) noexcept nogil:
    """The first and last tags of a word's subtree, and the bag of those between."""
    return mix(mix(words[word.start].tag, word.inner_tags), words[word.end - 1].tag)
