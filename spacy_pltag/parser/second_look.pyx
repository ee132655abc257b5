"""A finished sentence's steps, scored again with all its words in view."""

cimport cython

from ..scoring.kernels.matrices cimport log_sum
from ..scoring.kernels.vectors cimport add_fixed
from .model.transitions cimport SearchNode
from .trellis cimport Origin, length_of, mark_alive


@cython.final
cdef class FinalLook:
    """Every phrase and tag, given the whole sentence.

    States agree on their open phrases' labels and starts, so what an edge closes is the same on
    every path through it, and the best path by the new scores is exact.
    """

    def __init__(self, Scorer scorer not None):
        self.scorer, self.phrases = scorer, PhraseScores(scorer, True)

    cdef void read(self, States states) noexcept nogil:
        """Take a sentence, whose states must then be kept."""
        states.finish()
        cdef int n = states.incremental.length - 1, n_tags = self.scorer.n_tags, word, tag
        cdef int stride = self.scorer.final_parts.rows
        cdef float* tags
        cdef float normaliser
        self.phrases.use(states.final.data(), n + 1, stride)
        self.tags.assign((n + 1) * n_tags, 0)
        for word in range(n):
            tags = &self.tags[word * n_tags]
            add_fixed(tags, &states.final[(word + 1) * stride + self.scorer.n_parts], n_tags)
            normaliser = log_sum(tags, n_tags, &self.tags[n * n_tags])
            for tag in range(n_tags):
                tags[tag] -= normaliser

    cdef void revise(self, Trellis& trellis, vector[float]& scores) noexcept nogil:
        """Set each edge's score. Dead ends keep their first ones."""
        mark_alive(trellis, self.alive)
        scores.resize(trellis.edges.size())
        cdef int word, i, tag
        for word in range(length_of(trellis)):
            for i in range(trellis.offsets[word], trellis.offsets[word + 1]):
                scores[i], tag = trellis.edges[i].score, trellis.origins[i].tag
                if self.alive[trellis.offsets[word] + trellis.edges[i].target]:
                    scores[i] += self.scorer.final_trust * self._closed(trellis, i, 1e9)
                    scores[i] += self.scorer.tag_trust * self.tags[word * self.scorer.n_tags + tag]

    cdef float doubt(self, Trellis& trellis, vector[int] path) noexcept nogil:
        """How much speaks against a finished path's least likely step, in nats."""
        cdef int last = trellis.extents.back().first_state + trellis.edges[path.back()].target
        cdef int leaf = trellis.states[last].leaf, word
        cdef const SearchNode* nodes = trellis.nodes.data()
        cdef float least = self.phrases.of_closing(nodes, leaf, nodes[leaf].depth - 1, 0), tag
        for word in range(<int>path.size()):
            tag = self.tags[word * self.scorer.n_tags + trellis.origins[path[word]].tag]
            least = min(least, tag + self._closed(trellis, path[word], 0))
        return -least

    cdef float _closed(self, Trellis& trellis, int edge, float ceiling) noexcept nogil:
        cdef const Origin* origin = &trellis.origins[edge]
        cdef int move = self.scorer.transitions.rules[origin.rule].move
        cdef bint wraps = self.scorer.transitions.moves[move].n_wrap > 0
        cdef int levels = trellis.edges[edge].site + wraps
        return self.phrases.of_closing(trellis.nodes.data(), origin.leaf, levels, ceiling)
