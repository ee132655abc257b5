"""The second look's question: what are the odds that these words are a phrase with this label?"""

cimport cython

from ..scoring.linear.hashing cimport mix
from ..scoring.kernels.vectors cimport activate, sum_rows
from ..scoring.kernels.matrices cimport SPARE_ROWS, multiply
from ..scoring.linear.table cimport best_of
from .model.transitions cimport is_in_reach, length_class

cdef enum:
    N_PARTS = 4


@cython.final
cdef class PhraseScores:
    """With the weights for phrases as they close, or with those for the finished sentence."""

    def __init__(self, Scorer scorer not None, bint is_final):
        self.weights = &scorer.final if is_final else &scorer.closing
        self.rows, self.width = scorer.transitions.phrase_rows.data(), self.weights.labels.width
        self.n_labels = scorer.transitions.n_phrases
        self.sums.resize(self.width)
        self.hidden.resize(self.width)
        self.scores.resize(self.n_labels + SPARE_ROWS)

    cdef void use(self, const int16_t* parts, int n_positions, int stride) noexcept nogil:
        """Start again, with the parts of the start and of each word. They must stay in place."""
        self.parts, self.n_positions, self.stride = parts, n_positions, stride
        self.known.clear(32)

    cdef float odds(self, int label, int start, int end, bint is_open=False) noexcept nogil:
        """In logs: that there is such a phrase or, if it `is_open`, that one takes the next word.

        A phrase that ends with the last word is taken to end the sentence.
        """
        if not self.width or self.rows[label] < 0:
            return 0
        cdef int row = self.rows[label] + is_open * self.n_labels
        cdef float* known = self.known.at(mix(row, <uint64_t>start << 32 | end))
        if not known[0]:
            multiply(self.weights.labels, row, row + 1, self._activate(start, end), &self.scores[0])
            known[0] = self.scores[0]
        return known[0]

    cdef LikelyPhrase likeliest(self, int start, int end) noexcept nogil:
        multiply(self.weights.labels, 0, self.n_labels, self._activate(start, end), &self.scores[0])
        cdef int best = best_of(self.scores.data(), self.n_labels)
        return LikelyPhrase(start, end, best, self.scores[best])

    cdef const uint8_t* _activate(self, int start, int end) noexcept nogil:
        cdef const int16_t* rows[N_PARTS]
        cdef const int16_t* lengths = self.weights.lengths.const_data()
        cdef int position, i
        for i in range(N_PARTS):
            position = (start if i < 2 else end) + i % 2
            rows[i] = self.parts + position * self.stride + i * self.width
        sum_rows(rows, N_PARTS - (end + 1 == self.n_positions), self.sums.data(), self.width)
        lengths += length_class(end - start) * self.width
        activate(self.sums.data(), lengths, self.hidden.data(), self.width)
        return self.hidden.data()

    cdef float of_open(self, const SearchNode* nodes, int leaf) noexcept nogil:
        """The sum for the phrases of a fringe that are in reach of the next word."""
        cdef const SearchNode* node = &nodes[leaf]
        cdef const SearchNode* child
        cdef float total = 0
        cdef int height = 0
        while node.parent > 0:
            child, node, height = node, &nodes[node.parent], height + 1
            if node.label != child.label or node.start != child.start:
                if is_in_reach(height, node.depth):
                    total += self.odds(node.label, node.start, nodes[leaf].start, True)
        return total

    cdef float of_closing(
        self, const SearchNode* nodes, int leaf, int levels, float ceiling=1e9
    ) noexcept nogil:
        """The sum for a fringe's lowest phrases.

        One that only repeats its child counts for nothing, or every likely phrase would be doubled.
        """
        cdef const SearchNode* node = &nodes[leaf]
        cdef const SearchNode* child
        cdef float total = 0
        for _ in range(levels):
            child, node = node, &nodes[node.parent]
            if node.label != child.label or node.start != child.start:
                total += min(self.odds(node.label, node.start, nodes[leaf].end), ceiling)
        return total
