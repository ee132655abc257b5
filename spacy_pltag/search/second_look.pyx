"""Earlier steps, scored again with the words read since. Dead ends keep their first scores."""

cimport cython

from ..model.kernels cimport FIXED_ONE, add_scaled, sum_rows, to_fixed
from ..model.matrices cimport SPARE_ROWS, log_sum, multiply
from ..model.scorer cimport HINDSIGHT
from .edges cimport Edge
from .sites cimport ScoredSite, SiteRange
from .trellis cimport Origin, length_of, mark_alive


@cython.final
cdef class Hindsight:
    """A word's tags and steps, given up to HINDSIGHT later words."""

    def __init__(self, Scorer scorer not None):
        self.scorer, self.sites = scorer, Sites(scorer, True)
        self.context.resize(scorer.later_width)
        self.tags.resize(2 * scorer.n_tags)

    cdef void score(self, Trellis& trellis, int word, float* scores) noexcept nogil:
        """Set the log probabilities of the word's edges. `scores` is for all edges."""
        cdef int width = self.scorer.later_width, n_tags = self.scorer.n_tags
        cdef int n = length_of(trellis) - word, edge, i
        cdef const int16_t* rows[HINDSIGHT + 1]
        for i in range(n):
            rows[i] = &trellis.memory.later[((word + 1 + i) * (HINDSIGHT + 1) + i) * width]
        sum_rows(rows, n, self.context.data(), width)
        for i in range(n_tags):
            self.tags[i] = self.context[self.sites.width + i] / FIXED_ONE
        cdef float normaliser = log_sum(self.tags.data(), n_tags, &self.tags[n_tags])
        cdef const Origin* origin
        cdef const ScoredSite* site
        cdef SiteRange found
        mark_alive(trellis, word, self.alive)
        self.sites.clear(word)
        for edge in range(trellis.offsets[word], trellis.offsets[word + 1]):
            scores[edge] = 0
            if not self.alive[trellis.edges[edge].target]:
                continue
            origin = &trellis.origins[edge]
            found = self.sites.add(trellis.nodes.data(), origin.leaf, trellis.memory)
            self.sites.weigh(found, origin.tag, self.context.data())
            i = 0
            while self.sites.open[found.first + i].height != trellis.edges[edge].site:
                i += 1
            site = &self.sites.scored[self.sites.open[found.first + i].scored]
            scores[edge] = (
                self.tags[origin.tag] - normaliser + self.sites.bonuses[i]
                + self.sites.action_scores[site.first_score + origin.rule - site.first_rule]
            )


@cython.final
cdef class FinalLook:
    """Every phrase and tag, given the whole sentence.

    States agree on their open phrases' labels and starts, so what an edge closes is the same on
    every path through it, and the best path by the new scores is exact.
    """

    def __init__(self, Scorer scorer not None):
        self.scorer, self.phrases = scorer, PhraseScores(scorer, True)
        self.inputs.resize(scorer.backward_word.rows)
        self.forward.resize(max(scorer.backward_word.rows, scorer.final_forward.rows) + SPARE_ROWS)
        self.backward.resize(self.forward.size())

    cdef void revise(self, Trellis& trellis, vector[float]& scores) noexcept nogil:
        """Set each edge's score for a sentence that ends here. `phrases` then knows it too."""
        self._read_backwards(trellis)
        self.phrases.use(self.parts)
        mark_alive(trellis, 0, self.alive)
        scores.resize(trellis.edges.size())
        cdef const Edge* edge
        cdef const Origin* origin
        cdef int word, i, move, closed, tag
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
                    tag = (word + 1) * self.scorer.n_tags + origin.tag
                    scores[i] += self.scorer.tag_trust * self.tags[tag]

    cdef void _read_backwards(self, Trellis& trellis) noexcept nogil:
        """Fill `parts` and the log probabilities in `tags`, for the start and each word."""
        cdef int n = length_of(trellis) + 1, n_tags = self.scorer.n_tags, position, i
        cdef int rows = self.scorer.final_forward.rows, width = rows - n_tags
        cdef const uint8_t* forward
        cdef const uint8_t* backward
        cdef float* out = self.forward.data()
        cdef float normaliser
        self.parts.resize(n * width)
        self.tags.resize(n * n_tags)
        self.scorer.backward.begin(self.state)
        for position in reversed(range(n)):
            forward = &trellis.memory.states[position * self.scorer.encoder.width]
            multiply(self.scorer.backward_word, 0, self.inputs.size(), forward, out)
            to_fixed(out, self.inputs.data(), self.inputs.size())
            backward = self.scorer.backward.read(self.state, self.inputs.data())
            multiply(self.scorer.final_forward, 0, rows, forward, out)
            multiply(self.scorer.final_backward, 0, rows, backward, self.backward.data())
            add_scaled(out, 1, self.backward.data(), rows)
            to_fixed(out, &self.parts[position * width], width)
            normaliser = log_sum(out + width, n_tags, self.backward.data())
            for i in range(n_tags):
                self.tags[position * n_tags + i] = out[width + i] - normaliser
