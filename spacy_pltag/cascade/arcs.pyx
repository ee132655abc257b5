"""First-order labelled parsing, and the relabelling of its arcs.

As in MSTParser, an arc scores its unlabelled features plus the best label's. Only the heads that a
rougher model finds likely enough are scored at all. Each score is the sum of the hashed features'
and the network's, and a model may lack either.
"""

from libc.math cimport INFINITY, NAN, isnan
from libcpp.vector cimport vector

import numpy as np

from .arborescence import best_arborescence

from ..scoring.kernels.matrices cimport log_sum
from ..scoring.kernels.vectors cimport add_scaled
from ..scoring.linear.hashing cimport Features
from ..scoring.linear.online cimport Examples, Learner
from ..scoring.linear.table cimport WeightTable, best_of, softmax, wants, weigh, weigh_labels
from .arc_features cimport (
    describe_arc, describe_end, describe_family, describe_pair, describe_roughly,
)
from .arc_queries cimport arc_score, ask_again, ask_label
from .eisner cimport best_heads
from .encoding cimport ROOT, Encoded

cdef float LEAST_LIKELY_HEAD = 0.004
# In training, the right arc must win by this much for its head, and again for its label.
cdef float MARGIN = 1.0


cdef class ArcParser:
    """`barred` has two rows, for arcs from a word and from the root: -inf for impossible labels."""

    cdef readonly WeightTable pruner, arcs, labels
    cdef vector[vector[float]] barred

    def __init__(self, WeightTable pruner, WeightTable arcs, WeightTable labels, barred):
        if [len(row) for row in barred] != [labels.n_labels] * 2:
            raise ValueError("the labels do not fit their weights")
        self.pruner, self.arcs, self.labels, self.barred = pruner, arcs, labels, barred

    def parse(self, Encoded sentence, bint projective=True):
        """Each word's head, and its label by number."""
        cdef vector[int] heads, labels
        cdef vector[vector[int]] candidates
        if not projective and sentence.n:
            scores, best_labels = self.score(sentence)
            is_kept = np.isfinite(scores)
            lowest = scores[is_kept].min() - 1 - sentence.n * np.ptp(scores[is_kept])
            found = best_arborescence(np.where(is_kept, scores, lowest))
            return found, [int(best_labels[child, head + 1]) for child, head in enumerate(found)]
        with nogil:
            find_likely_heads(sentence, self.pruner, candidates)
            self.decode(sentence, candidates, NULL, heads, labels)
        return heads, labels

    def score(self, Encoded sentence):
        """Each arc's score and best label, as (words, 1 + head). A pruned arc has -inf."""
        cdef vector[vector[int]] candidates
        cdef vector[float] scores
        cdef vector[int] labels
        with nogil:
            find_likely_heads(sentence, self.pruner, candidates)
            self.score_arcs(sentence, candidates, NULL, scores, labels)
        return np.reshape(scores, (sentence.n, -1)), np.reshape(labels, (sentence.n, -1))

    cdef int decode(
        self,
        Encoded sentence,
        vector[vector[int]]& candidates,
        const int* gold_labels,
        vector[int]& heads,
        vector[int]& labels,
    ) except -1 nogil:
        cdef vector[float] scores
        cdef vector[int] best_labels
        cdef int child
        if sentence.n:
            self.score_arcs(sentence, candidates, gold_labels, scores, best_labels)
            best_heads(scores.data(), sentence.n, heads)
        for child in range(sentence.n):
            labels.push_back(best_labels[child * (sentence.n + 1) + heads[child] + 1])
        return 0

    cdef int score_arcs(
        self,
        Encoded sentence,
        vector[vector[int]]& candidates,
        const int* gold_labels,
        vector[float]& scores,
        vector[int]& best_labels,
    ) except -1 nogil:
        """With gold labels, whatever differs from the sentence's own tree gets a margin."""
        cdef int n = sentence.n, width = self.labels.n_labels, child, head, label, at
        cdef Features features
        cdef vector[float] ends, totals
        cdef const float* as_head
        cdef const float* as_child
        cdef const float* barred
        cdef const float* heard
        cdef float normaliser
        ends.assign(4 * width, 0)  # the root's
        ends.resize((n + 1) * 4 * width, NAN)
        totals.resize(2 * width)
        scores.assign(n * (n + 1), -INFINITY)
        best_labels.resize(n * (n + 1))
        for child in range(n):
            for head in candidates[child]:
                as_child = end_scores(self.labels, sentence, child, 0, head < child, features, ends)
                as_head = end_scores(self.labels, sentence, head, 1, head < child, features, ends)
                if wants(self.labels, features):
                    describe_pair(sentence, head, child, features)
                weigh_labels(self.labels, features, totals.data())
                if sentence.label is not None:
                    ask_label(sentence, head, child, sentence.label.query)
                    heard = sentence.label.answer()
                    normaliser = log_sum(heard, width, &totals[width])
                    for label in range(width):
                        totals[label] += heard[label] - normaliser
                barred = self.barred[head == ROOT].data()
                for label in range(width):
                    totals[label] += as_child[label] + as_head[label] + barred[label]
                if gold_labels and head == sentence.words[child].head:
                    totals[gold_labels[child]] -= MARGIN
                at = child * (n + 1) + head + 1
                best_labels[at] = best_of(totals.data(), width)
                if wants(self.arcs, features):
                    describe_arc(sentence, head, child, features)
                scores[at] = totals[best_labels[at]] + weigh(self.arcs, features)
                scores[at] += arc_score(sentence, head, child)
                if gold_labels and head == sentence.words[child].head:
                    scores[at] -= MARGIN
        return 0


cdef const float* end_scores(
    WeightTable labels, Encoded sentence, int word, bint is_head, bint is_rightward,
    Features& features, vector[float]& known,
) noexcept nogil:
    """What one end of an arc adds to each label. Most words head no arc, so it is found late."""
    cdef float* scores = &known[((word + 1) * 4 + 2 * is_head + is_rightward) * labels.n_labels]
    if isnan(scores[0]):
        if wants(labels, features):
            describe_end(sentence, word, is_head, is_rightward, features)
        weigh_labels(labels, features, scores)
    return scores


cdef void head_probabilities(
    Encoded sentence, int child, WeightTable pruner, float* result
) noexcept nogil:
    """Fill `result[head + 1]`."""
    cdef Features features
    cdef int head
    for head in range(ROOT, sentence.n):
        if head == child:
            result[head + 1] = -INFINITY
        else:
            if wants(pruner, features):
                describe_roughly(sentence, head, child, features)
            result[head + 1] = weigh(pruner, features) + arc_score(sentence, head, child)
    softmax(result, sentence.n + 1)


cdef int find_likely_heads(
    Encoded sentence, WeightTable pruner, vector[vector[int]]& candidates
) except -1 nogil:
    cdef vector[float] probabilities
    cdef int child, head
    candidates.resize(sentence.n)
    probabilities.resize(sentence.n + 1)
    for child in range(sentence.n):
        head_probabilities(sentence, child, pruner, probabilities.data())
        for head in range(ROOT, sentence.n):
            # The word before is always kept, so that some tree always exists.
            if head == child - 1 or probabilities[head + 1] > LEAST_LIKELY_HEAD:
                candidates[child].push_back(head)
    return 0


def learn_pruning(Encoded sentence, Learner pruner):
    """One step on a sentence that has the right dependencies."""
    cdef vector[float] probabilities = vector[float](sentence.n + 1)
    cdef Features features
    cdef int child, head
    cdef float gradient
    for child in range(sentence.n):
        head_probabilities(sentence, child, pruner, probabilities.data())
        for head in range(ROOT, sentence.n):
            gradient = (head == sentence.words[child].head) - probabilities[head + 1]
            if abs(gradient) > 0.01:
                describe_roughly(sentence, head, child, features)
                push(pruner, features, 0, gradient)
        pruner.step()


cdef class Lesson:
    """A sentence that has the right dependencies, with its likely heads found once."""

    cdef Encoded sentence
    cdef vector[int] labels
    cdef vector[vector[int]] candidates

    def __init__(self, Encoded sentence, labels, WeightTable pruner):
        self.sentence, self.labels = sentence, labels
        find_likely_heads(sentence, pruner, self.candidates)
        cdef int child
        for child in range(sentence.n):
            if sentence.words[child].head not in list(self.candidates[child]):
                self.candidates[child].push_back(sentence.words[child].head)

    def teach(self, ArcParser parser):
        """One step of the structured hinge loss, for a parser whose tables are learners."""
        cdef Learner arcs = parser.arcs, labels = parser.labels
        cdef vector[int] heads, guesses
        cdef Features features
        cdef int child, gold
        parser.decode(self.sentence, self.candidates, self.labels.data(), heads, guesses)
        for child in range(self.sentence.n):
            gold = self.sentence.words[child].head
            if heads[child] != gold:
                describe_arc(self.sentence, gold, child, features)
                push(arcs, features, 0, 1)
                describe_arc(self.sentence, heads[child], child, features)
                push(arcs, features, 0, -1)
            if heads[child] != gold or guesses[child] != self.labels[child]:
                self.push_label(labels, gold, child, self.labels[child], 1)
                self.push_label(labels, heads[child], child, guesses[child], -1)
        arcs.step()
        labels.step()

    cdef void push_label(
        self, Learner labels, int head, int child, int label, float gradient
    ) except *:
        cdef Features features
        describe_pair(self.sentence, head, child, features)
        push(labels, features, label, gradient)
        describe_end(self.sentence, child, False, head < child, features)
        push(labels, features, label, gradient)
        if head != ROOT:
            describe_end(self.sentence, head, True, head < child, features)
            push(labels, features, label, gradient)

    def add_relabelling_examples(self, is_confusable, Examples examples):
        cdef Features features
        cdef int child
        for child in range(self.sentence.n):
            if self.sentence.words[child].head != ROOT and is_confusable[self.labels[child]]:
                describe_family(self.sentence, child, features)
                examples.add(features, self.labels[child])
                if self.sentence.label is not None:
                    ask_again(self.sentence, child, self.sentence.label.query)
                    examples.add_priors(self.sentence.label.answer(), len(is_confusable))


cdef inline void push(Learner learner, Features& features, int label, float gradient) except *:
    learner.push(features.keys.data(), features.keys.size(), label, gradient)


def relabel(Encoded sentence, list labels, WeightTable table, list rivals):
    """Choose again among `rivals[label]`, for each arc that has any, seeing the whole tree."""
    cdef vector[float] scores = vector[float](table.n_labels)
    cdef Features features
    cdef int child, best, label
    cdef list result = list(labels)
    for child in range(sentence.n):
        best = labels[child]
        if rivals[best] and sentence.words[child].head != ROOT:
            if wants(table, features):
                describe_family(sentence, child, features)
            weigh_labels(table, features, scores.data())
            if sentence.label is not None:
                ask_again(sentence, child, sentence.label.query)
                add_scaled(scores.data(), 1, sentence.label.answer(), table.n_labels)
            for label in <list>rivals[best]:
                if scores[label] > scores[best]:
                    best = label
            result[child] = best
    return result
