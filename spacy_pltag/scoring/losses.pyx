"""Softmax losses. Each takes `Variable`s, returns the loss and adds `weight` times its gradient."""

from libc.math cimport fabsf, logf
from libc.stdint cimport int32_t

from .kernels.vectors cimport add_dots, add_scaled, exponentiate, largest

cdef float NEGLIGIBLE = 1e-4  # a gradient too small to be worth a pass over two rows


cdef float to_probabilities(vector[float]& scores, int target) noexcept nogil:
    """Returns the loss."""
    cdef int n = scores.size(), i
    cdef float best = largest(scores.data(), n), gold = scores[target]
    cdef float total = exponentiate(scores.data(), best, scores.data(), n)
    for i in range(n):
        scores[i] /= total
    return logf(total) + best - gold


def cross_entropy(logits, const int32_t[:] targets, float weight=1):
    """Over the columns of (n, outcomes). The target -1 is skipped."""
    cdef const float[:, :] values = logits.value
    cdef float[:, :] gradient = logits.gradient
    cdef vector[float] scores
    cdef double loss = 0
    cdef Py_ssize_t i, j
    with nogil:
        for i in range(values.shape[0]):
            if targets[i] >= 0:
                scores.assign(&values[i, 0], &values[i, 0] + values.shape[1])
                loss += to_probabilities(scores, targets[i])
                scores[targets[i]] -= 1
                for j in range(values.shape[1]):
                    if fabsf(scores[j]) > 1e-12:  # subnormal numbers would slow every product
                        gradient[i, j] += weight * scores[j]
    return loss


cdef class Choices:
    """Rows of weights, the last column a bias, of which each row of `hidden` may take a few."""

    def __init__(self, weights, hidden, float weight=1):
        self.weights, self.d_weights = weights.value, weights.gradient
        self.hidden, self.d_hidden = hidden.value, hidden.gradient
        self.width, self.weight = self.weights.shape[1] - 1, weight

    def describe(self, vectors, queries):
        """Add to each score the product of the row's frozen vector and the example's query."""
        self.vectors, self.queries, self.d_queries = vectors, queries.value, queries.gradient
        self.vector_width = vectors.shape[1]

    cdef void score_rows(self, int example, vector[float]& scores) noexcept nogil:
        """One score for each of `self.rows`."""
        scores.resize(self.rows.size())
        for i in range(self.rows.size()):
            scores[i] = self.weights[self.rows[i], self.width]
        add_dots(
            &self.weights[0, 0], self.weights.strides[0] // sizeof(float), self.rows.data(),
            self.rows.size(), &self.hidden[example, 0], self.width, scores.data(),
        )
        if self.vector_width:
            add_dots(
                &self.vectors[0, 0], self.vector_width, self.rows.data(), self.rows.size(),
                &self.queries[example, 0], self.vector_width, scores.data(),
            )

    cdef void backprop(self, int row, int example, float d_score) noexcept nogil:
        if fabsf(d_score) > NEGLIGIBLE:
            d_score *= self.weight
            add_scaled(&self.d_hidden[example, 0], d_score, &self.weights[row, 0], self.width)
            add_scaled(&self.d_weights[row, 0], d_score, &self.hidden[example, 0], self.width)
            self.d_weights[row, self.width] += d_score
            if self.vector_width:
                add_scaled(
                    &self.d_queries[example, 0], d_score, &self.vectors[row, 0], self.vector_width
                )

    def range_loss(
        self, const int32_t[::1] starts, const int32_t[:] groups, const int32_t[:] targets,
        const int32_t[::1] kinds=None, float[:, ::1] totals=None,
    ):
        """Over the rows from `starts[group]` to `starts[group + 1]`. The target -1 is skipped.

        Given each row's kind, it adds up each example's probabilities by kind in `totals`.
        """
        cdef double loss = 0
        cdef int i, row, first, end
        with nogil:
            for i in range(targets.shape[0]):
                if targets[i] < 0:
                    continue
                first, end = starts[groups[i]], starts[groups[i] + 1]
                self.rows.clear()
                for row in range(first, end):
                    self.rows.push_back(row)
                self.score_rows(i, self.scores)
                loss += to_probabilities(self.scores, targets[i] - first)
                for row in range(first, end):
                    self.backprop(row, i, self.scores[row - first] - (row == targets[i]))
                    if totals is not None:
                        totals[i, kinds[row]] += self.scores[row - first]
        return loss
