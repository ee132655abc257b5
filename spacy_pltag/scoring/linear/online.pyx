"""Online learning, for the models that scikit-learn cannot fit or that are fitted many times over.

A `Learner` scores like the `WeightTable` that it becomes, so one decoder serves both.
"""

from libc.math cimport expf, fabsf, sqrtf

from itertools import islice

import numpy as np

from .hashing cimport prefetch
from .table cimport softmax

# Smaller gradients are skipped, which keeps most weights at zero.
cdef float SMALLEST_GRADIENT = 0.02
cdef float RESUMED_RATE = 0.03
cdef float NEW_RATE = 0.1  # an empty table has a confident head to overrule
cdef size_t COUNTERS = 1 << 23


cdef class Examples:
    """Labelled feature keys, gathered for a classifier."""

    def __cinit__(self):
        self.offsets.push_back(0)

    def __len__(self):
        return self.labels.size()

    cdef void add(self, Features& features, int label) except *:
        self.keys.insert(self.keys.end(), features.keys.begin(), features.keys.end())
        self.offsets.push_back(self.keys.size())
        self.labels.push_back(label)

    cdef void add_priors(self, const float* scores, int n) except *:
        self.priors.insert(self.priors.end(), scores, scores + n)

    def append(self, bytes keys, int label, vector[float] priors=()):
        """One whose keys are packed as uint32s."""
        self.add_priors(priors.data(), priors.size())
        cdef const uint32_t* first = <const uint32_t*><const char*>keys
        self.keys.insert(self.keys.end(), first, first + len(keys) // sizeof(uint32_t))
        self.offsets.push_back(self.keys.size())
        self.labels.push_back(label)

    def arrays(self):
        """The keys, offsets and labels, as `fit_maxent` takes them."""
        keys = np.frombuffer((<char*>self.keys.data())[: self.keys.size() * 4], np.uint32)
        return keys, np.array(self.offsets), np.array(self.labels, np.int64)


cdef class Learner(WeightTable):
    """AdaGrad with averaged weights.

    A feature gets weights only after it has been pushed `patience` times (Goldberg and Elhadad
    2011). Most are pushed once or twice, and would only make the model large and slow.
    """

    def __init__(self, int n_labels, float rate, int patience):
        self.n_labels, self.rate, self.patience = n_labels, rate, patience
        self.pushes.resize(COUNTERS if patience else 1)
        self.biases.resize(n_labels)

    @staticmethod
    def resume(WeightTable table not None):
        """One that starts with a table's scores, and moves slowly. The biases stay the same."""
        cdef Learner learner = Learner(table.n_labels, RESUMED_RATE if len(table) else NEW_RATE, 2)
        cdef size_t row
        learner.biases, arrays = table.biases, table.to_dict()
        weights = zip(arrays["labels"].tolist(), arrays["weights"].tolist())
        for key, count in zip(arrays["keys"].tolist(), arrays["counts"].tolist()):
            row = learner.add_row(key) - 1
            for label, weight in islice(weights, count):
                learner.weights[row * table.n_labels + <int>label] = weight
        return learner

    def teach(self, Examples examples not None, int epochs):
        """As a maximum-entropy classifier. With one label, the score is the log-odds of label 1."""
        cdef vector[float] scores = vector[float](self.n_labels)
        cdef const int64_t[::1] order
        cdef const uint32_t* keys
        cdef int64_t i
        cdef int n, label
        random = np.random.default_rng(0)
        for _ in range(epochs):
            order = random.permutation(len(examples)).astype(np.int64)
            for i in order:
                keys = examples.keys.data() + examples.offsets[i]
                n = examples.offsets[i + 1] - examples.offsets[i]
                self.score(keys, n, scores.data())
                for label in range(self.n_labels if examples.priors.size() else 0):
                    scores[label] += examples.priors.at(i * self.n_labels + label)
                if self.n_labels == 1:
                    self.push(keys, n, 0, examples.labels[i] - 1 / (1 + expf(-scores[0])))
                else:
                    softmax(scores.data(), self.n_labels)
                    scores[examples.labels[i]] -= 1
                    for label in range(self.n_labels):
                        if fabsf(scores[label]) >= SMALLEST_GRADIENT:
                            self.push(keys, n, label, -scores[label])
                self.step()

    def to_table(self, int size):
        """The largest of the averaged weights: at most `size` of them."""
        averaged = np.zeros(self.weights.size(), "f")
        cdef float[::1] view = averaged
        cdef size_t i
        for i in range(self.weights.size()):
            view[i] = self.weights[i] - self.histories[i].lag / max(self.steps, 1)
        sizes = np.abs(averaged[averaged != 0])
        smallest = np.partition(sizes, -size - 1)[len(sizes) - size - 1] if len(sizes) > size else 0
        keys = np.array(self.row_keys, np.uint32)
        matrix = averaged.reshape(len(keys), self.n_labels)
        return WeightTable.from_matrix(keys, matrix, self.biases, smallest)

    cdef uint32_t add_row(self, uint32_t key) except 0:
        self.row_keys.push_back(key)
        self.rows.at(key)[0] = self.row_keys.size()
        self.weights.resize(self.weights.size() + self.n_labels)
        self.histories.resize(self.weights.size())
        return self.row_keys.size()

    cdef void score(self, const uint32_t* keys, int n, float* scores) noexcept nogil:
        cdef int i, label, width = self.n_labels
        cdef const float* weights
        cdef size_t row
        for label in range(width):
            scores[label] = self.biases[label]
        self.rows.prefetch(keys, n)
        for i in range(n):
            row = self.rows.get(keys[i])
            for label in range(0, width if row else 0, 16):  # a cache line at a time
                prefetch(&self.weights[(row - 1) * width + label])
        for i in range(n):
            row = self.rows.get(keys[i])
            if row:
                weights = &self.weights[(row - 1) * width]
                for label in range(width):
                    scores[label] += weights[label]

    cdef float total(self, const uint32_t* keys, int n) noexcept nogil:
        cdef float result = self.biases[0]
        cdef size_t row
        cdef int i
        self.rows.prefetch(keys, n)
        for i in range(n):
            row = self.rows.get(keys[i])
            if row:
                result += self.weights[row - 1]
        return result

    cdef void push(self, const uint32_t* keys, int n, int label, float gradient) except *:
        """Ask the next step to raise these features' score for a label, or to lower it."""
        cdef uint8_t* pushes
        cdef size_t row
        cdef int i
        if fabsf(gradient) < SMALLEST_GRADIENT:
            return
        for i in range(n):
            row = self.rows.get(keys[i])
            if not row:
                pushes = &self.pushes[keys[i] & (self.pushes.size() - 1)]
                if pushes[0] < self.patience:
                    pushes[0] += 1
                    continue
                row = self.add_row(keys[i])
            self.pending.push_back((row - 1) * self.n_labels + label)
            self.histories[self.pending.back()].gradient += gradient

    cdef void step(self) noexcept nogil:
        cdef History* history
        cdef float change
        for index in self.pending:
            history = &self.histories[index]
            if history.gradient:
                history.squares += history.gradient * history.gradient
                change = self.rate * history.gradient / sqrtf(history.squares + 1)
                self.weights[index] += change
                history.lag += change * self.steps
                history.gradient = 0
        self.pending.clear()
        self.steps += 1


def fit_online(
    Examples examples, int n_labels, *, int epochs, int size, float rate=0.25, int patience=0
):
    """A maximum-entropy classifier of at most `size` weights."""
    learner = Learner(n_labels, rate, patience)
    learner.teach(examples, epochs)
    return learner.to_table(size)
