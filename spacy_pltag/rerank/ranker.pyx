"""The reranker's walk through a lattice: it keeps many paths, and orders them by the perceptron."""

from libc.math cimport NAN, isnan
from libcpp.algorithm cimport sort

from itertools import islice

import numpy as np

from ..scoring.arrays cimport as_array
from ..parser.edges cimport Edge, Ranked
from ..roles.propagation cimport Revision, RoleModel
from ..roles.walk cimport ungrown
from .step_features cimport (
    FINAL_SCORE, FIRST_SCORE, LABELER_PROBABILITY, N_PHRASES, N_SUMMED, PREFIX_PROBABILITY,
    RIGHT_BRANCH, STEP_PROBABILITY, frame_keys, step_keys,
)

from ..parser.lattice import FINISHED, RANKED, Ranking
from .step_features import group_mask


cdef class Weights:
    """The parser's log probability always has weight 1; these are measured against it.

    `role_vote` is for the log probability of a finished tree's frames.
    """

    def __init__(self, WeightTable table, dense, groups, float role_vote=0):
        self.table, self.dense, self.groups = table, list(dense), list(groups)
        self.role_vote = role_vote
        self.values, self.mask = self.dense, group_mask(groups)


cdef inline bint higher(const Extension& a, const Extension& b) noexcept nogil:
    return a.key > b.key if a.key != b.key else a.order < b.order


cdef class RankedWalk(Walk):
    """Scores up to `width` hypotheses a word, each within `margin` of the best.

    With `prunes` they are the best by the perceptron's scores so far; without, by the parser's. Any
    other state keeps one hypothesis asleep, unscored, in case only its paths go on.
    """

    def __init__(
        self, RoleModel model not None, Weights weights not None, int width, float margin,
        bint prunes,
    ):
        super().__init__(model)
        self.weights, self.width, self.margin, self.prunes = weights, width, margin, prunes
        self.rank_scores.push_back(RankScore(0, 0, True, 0))

    def copy(self):
        cdef RankedWalk other = RankedWalk(
            self.model, self.weights, self.width, self.margin, self.prunes
        )
        self._copy_to(other)
        other.rank_scores, other.levels = self.rank_scores, self.levels
        other.frame_scores = self.frame_scores
        return other

    def rewind(self, int length):
        super().rewind(length)
        self.rank_scores.resize(self.hypotheses.size())
        self.levels.resize(len(self.words))
        cdef int i
        # A later word may have woken a sleeper, and the next must find it as it was.
        for i in range(self.columns[len(self.words)], self.columns.back()):
            if not self.rank_scores[i].is_awake:
                self.hypotheses[i].is_grown = False
                self.rank_scores[i].gain = self.rank_scores[i].inherited

    def scores(self, int word):
        cdef int i
        cdef int first = self._at(word, 0), end = self.columns[word + 2]
        return [
            self.rank_scores[i].total for i in range(first, end) if self.rank_scores[i].is_awake
        ]

    def ranking(self):
        """The order of every word's hypotheses, and of the finished ones."""
        cdef const Ending[::1] endings = self.lattice.endings
        cdef int end = self.hypotheses.size(), i, word
        cdef vector[Ranked] ranked
        cdef vector[uint32_t] offsets
        for word in range(len(self.words)):
            offsets.push_back(ranked.size())
            for i in range(self.columns[word + 1], self.columns[word + 2]):
                ranked.push_back(Ranked(
                    self.hypotheses[i].back - self.columns[word], self.hypotheses[i].edge,
                    self.rank_scores[i].total if self.rank_scores[i].is_awake else NAN,
                ))
        offsets.push_back(ranked.size())
        cdef int first = self._finish_all()
        cdef vector[int32_t] edges, path
        cdef list finished = []
        for i in range(first, self.hypotheses.size()):
            path = self._edges_of(i)
            edges.insert(edges.end(), path.begin(), path.end())
            finished.append(
                (0, endings[self.hypotheses[i].state].complete, self.rank_scores[i].total)
            )
        self.winner = self._edges_of(first)
        self.hypotheses.resize(end)
        return Ranking(
            as_array(ranked.data(), ranked.size() * sizeof(Ranked), RANKED),
            as_array(offsets.data(), offsets.size() * sizeof(uint32_t), "<u4"),
            np.array(finished, FINISHED),
            as_array(
                edges.data(), edges.size() * sizeof(uint32_t), "<u4"
            ).reshape(len(finished), -1),
        )

    cdef void _extend(self, int first_edge, int end) noexcept nogil:
        cdef int first = self.hypotheses.size(), previous = self.columns[self.columns.size() - 2]
        cdef int i, back, awake = 0, n_states = 0
        cdef float gain
        cdef const Edge* edge
        self.first_in_state.assign(first - previous, -1)
        self.next_in_state.resize(first - previous)
        for i in reversed(range(previous, first)):
            self.next_in_state[i - previous] = self.first_in_state[self.hypotheses[i].state]
            self.first_in_state[self.hypotheses[i].state] = i
        self.extensions.clear()
        for i in range(first_edge, end):
            edge = &self.edges[i]
            n_states = max(n_states, edge.target + 1)
            back = self.first_in_state[edge.source]
            while back >= 0:
                self.extensions.push_back(Extension(
                    self.hypotheses[back].score + edge.score
                    + self.prunes * self.rank_scores[back].gain,
                    back, i, self.extensions.size(),
                ))
                back = self.next_in_state[back - previous]
        sort(self.extensions.begin(), self.extensions.end(), higher)
        self.first_in_state.assign(n_states, -1)
        self.rank_scores.resize(first)
        for extension in self.extensions:
            edge = &self.edges[extension.edge]
            if awake < self.width and extension.key >= self.extensions[0].key - self.margin:
                awake += 1
            elif self.first_in_state[edge.target] >= 0:
                continue
            self.first_in_state[edge.target] = self.hypotheses.size()
            gain = self.rank_scores[extension.back].gain
            self.rank_scores.push_back(
                RankScore(gain, 0, self.hypotheses.size() < first + awake, gain)
            )
            self.hypotheses.push_back(ungrown(
                extension.back, extension.edge, edge.target,
                self.hypotheses[extension.back].score + edge.score,
            ))
        for i in range(first, first + awake):
            self._grow(i)
        self._sort_from(first, first + awake)

    cdef void _describe(self, int index) noexcept nogil:
        """Fill `keys` and `dense` with the features of a hypothesis's last step, frames aside."""
        cdef const Hypothesis* hypothesis = &self.hypotheses[index]
        cdef const Hypothesis* back = &self.hypotheses[hypothesis.back]
        cdef const Attachment* move = self._attachment(hypothesis.edge)
        cdef const Attachment* previous = self._attachment(back.edge)
        cdef const Revision* revision
        cdef int at = hypothesis.revision
        self.keys.clear()
        step_keys(self.forest, hypothesis.growth, move, previous, self.weights.mask, self.keys)
        self.dense[STEP_PROBABILITY] = self.edges[hypothesis.edge].step_score if move else 0
        # With the right branch's length, this count gives that of the phrases off it.
        self.dense[N_PHRASES] = move.categories.size() - 1 if move else 0
        self.dense[RIGHT_BRANCH] = self.forest.phrases[hypothesis.growth.leaf].depth
        cdef int length = self.forest.phrases[hypothesis.growth.leaf].end
        self.dense[PREFIX_PROBABILITY] = hypothesis.score / length
        self.dense[LABELER_PROBABILITY] = 0
        self.dense[FINAL_SCORE] = 0 if move else hypothesis.score
        self.dense[FIRST_SCORE] = 0 if move else back.score
        while at != back.revision:
            revision = &self.forest.revisions[at]
            self.dense[LABELER_PROBABILITY] += self.forest.frames[revision.frame].log_probability
            if revision.replaced >= 0:
                replaced = &self.forest.frames[revision.replaced]
                self.dense[LABELER_PROBABILITY] -= replaced.log_probability
            at = revision.next

    cdef void _grown(self, int index) noexcept nogil:
        cdef const Hypothesis* hypothesis = &self.hypotheses[index]
        cdef int at = hypothesis.revision, i
        cdef size_t word = self.forest.phrases[hypothesis.growth.leaf].start
        self._describe(index)
        cdef float gain = self.weights.table.total(self.keys.data(), self.keys.size()), passing = 0
        for i in range(N_SUMMED):
            gain += self.weights.values[i] * self.dense[i]
        for i in range(N_SUMMED, N_DENSE):
            passing += self.weights.values[i] * self.dense[i]
        while at != self.hypotheses[hypothesis.back].revision:
            gain += self._frame_score(self.forest.revisions[at].frame) - self._frame_score(
                self.forest.revisions[at].replaced
            )
            at = self.forest.revisions[at].next
        # Gains are measured from that of each word's first hypothesis, so sleepers stay comparable.
        if word == self.levels.size():
            self.levels.push_back(gain)
        if hypothesis.edge >= 0:
            gain -= self.levels[word]
        elif self.weights.role_vote:
            self.forest.current_frames(hypothesis.revision, self.current)
            for at in self.current:
                if at >= 0:
                    passing += self.weights.role_vote * self.forest.frames[at].log_probability
        self.rank_scores.resize(max(self.rank_scores.size(), index + 1))
        self.rank_scores[index].gain = self.rank_scores[hypothesis.back].gain + gain
        self.rank_scores[index].total = hypothesis.score + self.rank_scores[index].gain + passing

    cdef const Attachment* _attachment(self, int edge) noexcept nogil:
        return self.inventory.attachments[self.edges[edge].action] if edge >= 0 else NULL

    cdef float _frame_score(self, int frame) noexcept nogil:
        if frame < 0:
            return 0
        self.frame_scores.resize(self.forest.frames.size(), NAN)
        if isnan(self.frame_scores[frame]):
            self.more_keys.clear()
            frame_keys(self.forest, frame, self.weights.mask, self.more_keys)
            self.frame_scores[frame] = self.weights.table.total(
                self.more_keys.data(), self.more_keys.size()
            )
        return self.frame_scores[frame]

    cdef void _sort_from(self, int first, int end) noexcept nogil:
        """By insertion, since they are nearly in order. Nothing may point to them yet."""
        cdef int i, j
        cdef RankScore score
        cdef Hypothesis hypothesis
        for i in range(first + 1, end):
            j = i
            while j > first and self.rank_scores[j].total > self.rank_scores[j - 1].total:
                score = self.rank_scores[j]
                self.rank_scores[j], self.rank_scores[j - 1] = self.rank_scores[j - 1], score
                hypothesis = self.hypotheses[j]
                self.hypotheses[j], self.hypotheses[j - 1] = self.hypotheses[j - 1], hypothesis
                j -= 1

    cdef int _finish_all(self) except -1:
        """Add the finished hypotheses, best first: the complete ones, if there are any.

        If the parser looked at the whole sentence, they are its best, wherever the walk went.
        """
        cdef const Ending[::1] endings = self.lattice.endings
        self.extensions.clear()
        if len(self.lattice.revised) or len(self.lattice.repaired):
            paths = list(islice(self.lattice.paths(), self.width))
            for path in paths:
                if path.complete == paths[0].complete:
                    self.extensions.push_back(Extension(path.score, self._along(path.edges), -1, 0))
        else:
            self._choose_prefixes(&endings[0])
        cdef int first = self.hypotheses.size()
        with nogil:
            for extension in self.extensions:
                self._finish(extension.back, extension.key)
            self._sort_from(first, self.hypotheses.size())
        return first

    cdef void _choose_prefixes(self, const Ending* endings) noexcept nogil:
        """Put the last word's best hypotheses in `extensions`, keyed by the parser's score."""
        cdef int first = self.columns[self.columns.size() - 2], end = self.columns.back(), i
        cdef bint any_complete = False
        cdef float score
        for i in range(first, end):
            any_complete |= endings[self.hypotheses[i].state].complete
        for i in range(first, end):
            if endings[self.hypotheses[i].state].complete == any_complete:
                score = self.hypotheses[i].score + endings[self.hypotheses[i].state].score
                score += self.prunes * self.rank_scores[i].gain
                self.extensions.push_back(Extension(score, i, -1, i))
        sort(self.extensions.begin(), self.extensions.end(), higher)
        self.extensions.resize(min(<size_t>self.width, self.extensions.size()))
        cdef const Hypothesis* hypothesis
        for i in range(self.extensions.size()):
            hypothesis = &self.hypotheses[self.extensions[i].back]
            self.extensions[i].key = hypothesis.score + endings[hypothesis.state].score

    cdef vector[int32_t] _edges_of(self, int finished) noexcept nogil:
        cdef vector[int32_t] edges = vector[int32_t](self.edge_starts.size())
        cdef int word
        for word in reversed(range(<int>edges.size())):
            finished = self.hypotheses[finished].back
            edges[word] = self.hypotheses[finished].edge
        return edges

    cdef int _best_finished(self) except -1:
        if self.winner.size() == len(self.words):
            return self._finish(self._along(self.winner), 0)
        return self._finish_all()
