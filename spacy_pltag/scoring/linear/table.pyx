"""A read-only table from feature keys to weights, safe to share between threads."""

from libc.math cimport expf, logf
from libc.string cimport memcpy

import numpy as np

from .hashing cimport mix, prefetch


cpdef uint64_t hash_text(str text):
    """A hash that is the same in every process and release."""
    cdef uint64_t value = 0
    cdef Py_UCS4 character
    for character in text:
        value = mix(value, <uint64_t>character)
    return value


cdef void log_odds(vector[float]& scores) noexcept nogil:
    """Of each option against all the others."""
    cdef size_t i
    softmax(scores.data(), scores.size())
    for i in range(scores.size()):
        scores[i] = logf((scores[i] + 1e-6) / (1 - scores[i] + 1e-6))


cdef void softmax(float* scores, int n) noexcept nogil:
    cdef float best = scores[0], total = 0
    cdef int i
    for i in range(1, n):
        best = max(best, scores[i])
    for i in range(n):
        scores[i] = expf(scores[i] - best) if scores[i] - best > -16 else 0
        total += scores[i]
    for i in range(n):
        scores[i] /= total


def empty_table(int n_labels):
    """For scores that are the network's alone."""
    return WeightTable([], [], [], [], [0] * n_labels)


cdef class WeightTable:
    """Feature i has `keys[i]` and the next `counts[i]` of `labels` and `weights`."""

    def __init__(self, keys, counts, labels, weights, biases):
        self._arrays = {
            "keys": np.array(keys, "<u4"),
            "counts": np.array(counts, "<u2"),
            "labels": np.array(labels, "<u2"),
            "weights": np.array(weights, "<f2"),
            "biases": np.array(biases, "<f4"),
        }
        cdef const uint32_t[::1] key = self._arrays["keys"]
        cdef const uint16_t[::1] count = self._arrays["counts"], label = self._arrays["labels"]
        cdef const float[::1] weight = self._arrays["weights"].astype("f")
        self.biases = self._arrays["biases"].tolist()
        self.n_labels = self.biases.size()
        if (
            len(key) != len(count)
            or not len(label) == len(weight) == self._arrays["counts"].sum()
            or self._arrays["labels"].max(initial=0) >= self.n_labels
            or self._arrays["counts"].min(initial=1) < 1
        ):
            raise ValueError("the arrays of a weight table do not fit together")
        self.rows.clear(len(key))
        self.label_weights.push_back(LabelWeight(0, True, 0))  # a missing key leads here
        cdef uint32_t start = 0
        cdef Py_ssize_t i, j
        for i in range(len(key)):
            if self.n_labels == 1:
                memcpy(self.rows.at(key[i]), &weight[start], sizeof(float))
            else:
                self.rows.at(key[i])[0] = self.label_weights.size()
                for j in range(start, start + count[i]):
                    self.label_weights.push_back(LabelWeight(label[j], False, weight[j]))
                self.label_weights.back().is_last = True
            start += count[i]

    @classmethod
    def from_matrix(cls, keys, weights, biases, smallest=0.0):
        """From a features-by-labels matrix, dropping the weights no larger than `smallest`."""
        kept = np.abs(weights) > smallest
        counts = kept.sum(axis=1)
        used = counts > 0
        return cls(np.asarray(keys)[used], counts[used], kept.nonzero()[1], weights[kept], biases)

    def to_dict(self):
        """Arrays that msgpack can store, and that `WeightTable(**arrays)` reads."""
        return dict(self._arrays)

    def __reduce__(self):
        return WeightTable, tuple(self._arrays.values())

    def __len__(self):
        return len(self._arrays["keys"])

    def scores(self, keys):
        """Each label's score for one example's feature keys."""
        cdef vector[uint32_t] features = keys
        cdef vector[float] result = self.biases
        self.score(features.data(), features.size(), result.data())
        return result

    cdef void score(self, const uint32_t* keys, int n, float* scores) noexcept nogil:
        """Set each label's score."""
        if self.n_labels == 1:
            scores[0] = self.total(keys, n)
            return
        cdef const LabelWeight* entry
        cdef int i
        memcpy(scores, self.biases.data(), self.n_labels * sizeof(float))
        self.rows.prefetch(keys, n)
        for i in range(n):
            prefetch(&self.label_weights[self.rows.get(keys[i])])
        for i in range(n):
            entry = &self.label_weights[self.rows.get(keys[i])]
            scores[entry.label] += entry.weight
            while not entry.is_last:
                entry += 1
                scores[entry.label] += entry.weight

    cdef float total(self, const uint32_t* keys, int n) noexcept nogil:
        """The score of a table with one label."""
        cdef float result = self.biases[0], weight = 0
        cdef uint32_t bits
        cdef int i
        self.rows.prefetch(keys, n)
        for i in range(n):
            bits = self.rows.get(keys[i])
            memcpy(&weight, &bits, sizeof(float))
            result += weight
        return result
