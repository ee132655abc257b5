"""The network's heads: each is one hidden layer, over some words' states and some symbols.

A head scores its fixed outputs, such as roles, and perhaps options that are known by hashes, such
as senses. `BoundHead` answers a query in 8 bits, and `Queries` gathers them for `head_training.py`.
"""

cimport cython

import numpy as np

from .arrays cimport as_array
from .kernels.matrices cimport (
    ACTIVATION_ONE, SIGNED_ONE, SIGNED_ZERO, load, load_fixed, multiply,
)
from .kernels.vectors cimport activate, add_scaled, scratch, sum_rows, to_fixed

cdef enum:
    BLOCK = 32  # positions that are projected together

cdef int16_t[WIDEST] NOTHING


@cython.final
cdef class Projection:
    """A linear layer over left-to-right states and, if it has their weights, right-to-left ones.

    `one` is what stands for 1 in the former.
    """

    def __init__(self, dict weights, str name, float one):
        self.forward = Layer(weights[f"{name}_forward"], one, SIGNED_ZERO)
        if f"{name}_backward" in weights:
            self.backward = Layer(weights[f"{name}_backward"], SIGNED_ONE, SIGNED_ZERO)
        self.rows = self.forward.padded

    cdef void apply(
        self, const uint8_t* forward, const uint8_t* backward, int n, int16_t* out
    ) noexcept nogil:
        cdef const uint8_t* x[BLOCK]
        cdef float* products[2][BLOCK]
        cdef float* room = scratch(2 * min(n, <int>BLOCK) * self.rows)
        cdef int first = 0, count, i
        while first < n:
            count = min(n - first, <int>BLOCK)
            for i in range(count):
                x[i] = forward + (first + i) * self.forward.width
                products[0][i] = room + i * self.rows
                products[1][i] = room + (count + i) * self.rows
            self.forward.apply(x, count, products[0])
            if self.backward is not None:
                for i in range(count):
                    x[i] = backward + (first + i) * self.backward.width
                self.backward.apply(x, count, products[1])
                add_scaled(room, 1, products[1][0], count * self.rows)
            to_fixed(room, out + first * self.rows, count * self.rows)
            first += count


@cython.final
cdef class Head:
    def __init__(self, dict weights, str name, float one):
        self.projection = Projection(weights, f"{name}.parts", one)
        symbols = weights[f"{name}.symbols"]
        self.n_symbols, self.width = symbols["values"].shape
        load_fixed(self.symbols, symbols["values"] * symbols["scales"][:, None])
        if f"{name}.outputs" in weights:
            self.outputs = Layer(weights[f"{name}.outputs"], ACTIVATION_ONE)
        if f"{name}.options" in weights:
            load(self.options, weights[f"{name}.options"], ACTIVATION_ONE)


@cython.final
cdef class BoundHead:
    """A head with its projection of one sentence's states. It answers its own `query`."""

    def __init__(self, Head head not None):
        self.head = head

    cdef BoundHead copy(self):
        cdef BoundHead other = BoundHead(self.head)
        other.parts = self.parts
        return other

    cdef void read(
        self, int first, int n, const uint8_t* forward, const uint8_t* backward
    ) noexcept nogil:
        """Take the states of n positions, in place of any from `first` on."""
        cdef int size = self.head.projection.rows
        self.parts.resize((first + n) * size)
        self.head.projection.apply(forward, backward, n, &self.parts[first * size])

    cdef void activate(self) noexcept nogil:
        cdef const int16_t* rows[MOST_PARTS + MOST_SYMBOLS]
        cdef int16_t sums[WIDEST]
        cdef const Query* query = &self.query
        cdef int n = min(<int>query.symbols.keys.size(), <int>MOST_SYMBOLS), i
        cdef int width = self.head.width, size = self.head.projection.rows
        cdef unsigned n_symbols = self.head.n_symbols
        for i in range(n):
            rows[i] = &self.head.symbols[query.symbols.keys[i] % n_symbols * width]
        for i in range(query.n_parts):
            rows[n + i] = &self.parts[query.positions[i] * size + query.parts[i] * width]
        sum_rows(rows, n + query.n_parts, sums, width)
        activate(sums, NOTHING, self.hidden, width)

    cdef float* answer(self) noexcept nogil:
        """Each output's score."""
        cdef const uint8_t* hidden = self.hidden
        cdef float* scores = self.scores
        self.activate()
        self.head.outputs.apply(&hidden, 1, &scores)
        return scores

    cdef float option(self, const Features& keys) noexcept nogil:
        """Its score, for the query that was last activated."""
        cdef float total = 0
        cdef int row, i
        for i in range(OPTION_KEYS):
            row = keys.keys[i] % <unsigned>self.head.options.rows
            multiply(self.head.options, row, row + 1, self.hidden, self.scores)
            total += self.scores[0]
        return total


@cython.final
cdef class Queries:
    """A batch's questions to a head of some `HeadShape`, with their right answers."""

    def __init__(self, shape):
        self.shape, self.n_parts = shape, shape.parts
        self.n_symbols, self.n_options = shape.symbols, shape.options

    cdef void add(self, const Query& query, int target) noexcept nogil:
        """The target -1 is unknown. Its options, if it has any, are added next."""
        cdef int n = query.symbols.keys.size(), i
        for i in range(MOST_PARTS):
            self.rows.push_back(
                (self.first + query.positions[i]) * self.n_parts + query.parts[i]
                if i < query.n_parts else -1
            )
        for i in range(MOST_SYMBOLS):
            self.symbols.push_back(
                query.symbols.keys[i] % <unsigned>self.n_symbols if i < n else -1
            )
        self.targets.push_back(target)
        self.option_starts.push_back(self.option_rows.size() // OPTION_KEYS)
        self.option_targets.push_back(-1)

    cdef void add_option(self, const Features& keys, bint is_right) noexcept nogil:
        cdef int i
        if is_right:
            self.option_targets[self.targets.size() - 1] = self.option_rows.size() // OPTION_KEYS
        for i in range(OPTION_KEYS):
            self.option_rows.push_back(keys.keys[i] % <unsigned>self.n_options)

    def arrays(self):
        """For each query: its rows of the parts, its rows of the symbols, and its target."""
        return ints(self.rows, MOST_PARTS), ints(self.symbols, MOST_SYMBOLS), ints(self.targets)

    def option_arrays(self):
        """Each option's rows, where each query's options start, and which of them is right."""
        rows = ints(self.option_rows, OPTION_KEYS)
        starts = np.append(ints(self.option_starts), np.int32(len(rows)))
        return rows, starts, ints(self.option_targets)


cdef object ints(const vector[int32_t]& values, int columns=0):
    array = as_array(values.const_data(), values.size() * sizeof(int32_t), "i4")
    return array.reshape(-1, columns) if columns else array
