from libcpp.vector cimport vector

from .beam cimport Beam
from .model.scorer cimport Lexeme, Memory, Scorer
from .model.states cimport States

cdef enum:
    BLOCK = 32  # the most words of one sentence that are encoded together


cdef class Search:
    cdef readonly Scorer scorer
    cdef readonly int rewinds  # how often it has forgotten words
    cdef readonly bint looks_again, repairs
    cdef Beam work
    cdef list lexemes  # of the words that it has read
    cdef list foreseen  # the lexemes that have been encoded and not yet read, the last first

    cpdef Search copy(self, length=*)
    cdef void read(self, Lexeme lexeme) except *
    cdef object _repaired(self, first, States states)
    cdef void _check(self, int word) except *
    cpdef float break_odds(self, Lexeme lexeme)
    cpdef float next_probability(self, int tag=*)


cpdef foresee(list searches, list lexemes)
cdef void encode(Scorer scorer, const vector[Memory*]& memories, list lexemes) except *
