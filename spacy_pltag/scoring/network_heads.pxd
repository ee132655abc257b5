from libc.stdint cimport int16_t, int32_t, uint8_t
from libcpp.vector cimport vector

from .kernels.matrices cimport Layer, Matrix
from .kernels.vectors cimport Shorts
from .linear.hashing cimport Features

cdef enum:
    WIDEST = 512  # of a head's hidden layer, and of its outputs
    MOST_PARTS = 8
    MOST_SYMBOLS = 20
    OPTION_KEYS = 3


# What a head is asked about: some words, each in one of its parts, and some hashed symbols.
cdef cppclass Query:
    int n_parts
    int32_t positions[MOST_PARTS]
    int32_t parts[MOST_PARTS]
    Features symbols


cdef inline void begin_query(Query& query) noexcept nogil:
    query.n_parts = 0
    query.symbols.clear()


cdef inline void add_word(Query& query, int word, int part) noexcept nogil:
    """The word -1 is the sentence's start."""
    if query.n_parts < MOST_PARTS:
        query.positions[query.n_parts], query.parts[query.n_parts] = word + 1, part
        query.n_parts += 1


cdef class Projection:
    cdef Layer forward, backward
    cdef int rows

    cdef void apply(
        self, const uint8_t* forward, const uint8_t* backward, int n, int16_t* out
    ) noexcept nogil


cdef class Head:
    cdef Projection projection
    cdef Shorts symbols
    cdef Layer outputs
    cdef Matrix options
    cdef int width, n_symbols


cdef class BoundHead:
    cdef Head head
    cdef Shorts parts
    cdef Query query
    cdef uint8_t hidden[WIDEST]
    cdef float scores[WIDEST]

    cdef BoundHead copy(self)
    cdef void read(
        self, int first, int n, const uint8_t* forward, const uint8_t* backward
    ) noexcept nogil
    cdef void activate(self) noexcept nogil
    cdef float* answer(self) noexcept nogil
    cdef float option(self, const Features& keys) noexcept nogil


cdef class Queries:
    cdef readonly object shape
    cdef public int first  # the row of the current sentence's start
    cdef int n_parts, n_symbols, n_options
    cdef vector[int32_t] rows, symbols, targets, option_rows, option_starts, option_targets

    cdef void add(self, const Query& query, int target) noexcept nogil
    cdef void add_option(self, const Features& keys, bint is_right) noexcept nogil
