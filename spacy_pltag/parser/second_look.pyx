"""A finished sentence's steps, scored again with all its words in view."""

cimport cython

from ..scoring.kernels.matrices cimport log_sum
from ..scoring.kernels.vectors cimport add_fixed
from .edges cimport Edge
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
        cdef const Edge* edge
        cdef const Origin* origin
        cdef int word, i, move, closed
        for word in range(length_of(trellis)):
            for i in range(trellis.offsets[word], trellis.offsets[word + 1]):
                edge, origin = &trellis.edges[i], &trellis.origins[i]
                scores[i] = edge.score
                if self.alive[trellis.offsets[word] + edge.target]:
                    move = self.scorer.transitions.rules[origin.rule].move
                    closed = edge.site + (self.scorer.transitions.moves[move].n_wrap > 0)
                    scores[i] += self.scorer.final_trust * self.phrases.of_closing(
                        trellis.nodes.data(), origin.leaf, closed
                    )
                    scores[i] += (
                        self.scorer.tag_trust * self.tags[word * self.scorer.n_tags + origin.tag]
                    )
