"""Encodes the sentences of some texts in batches, before the search has found them.

It guesses by punctuation where they start. A wrong guess costs time, and changes no result.
"""

cimport cython
from cython.operator cimport dereference
from libcpp.algorithm cimport upper_bound

from .boundaries.surface cimport is_blank_line
from .search cimport BLOCK, encode

from ..words import MAX_WORD_LENGTH

cdef int LONGEST_WORD = MAX_WORD_LENGTH

cdef enum:
    # More would not stay in the cache until they are read.
    BATCH_WORDS = 96
    BATCH_SENTENCES = 8


@cython.final
cdef class Foresight:
    """`blank` is a search without words. Positions count through all the texts that are added."""

    def __init__(self, Search blank not None):
        self.blank, self.words, self.ready = blank, [], {}
        self.starts.push_back(0)
        self.memories.resize(BATCH_SENTENCES)

    def add(self, list words, list gaps, list starts):
        """Take a text, as `SentenceFinder.read` will. Returns its first word's position."""
        cdef int first = len(self.words), i
        cdef bint has_stopped = False, is_apart
        cdef str word
        for i in range(len(words)):
            word, is_apart = words[i], bool(gaps[i])
            if i and (
                starts[i] if starts[i] is not None
                else is_blank_line(gaps[i]) or has_stopped and (is_apart or word[0].isalnum())
            ):
                self.starts.push_back(first + i)
            has_stopped = word[0] in ".?!。" or (
                has_stopped and not is_apart and not word[0].isalnum()
            )
            # The search refuses such a word when it gets there, and so for the right text.
            self.words.append(word if len(word) <= LONGEST_WORD else word[0])
        if words:
            self.starts.push_back(len(self.words))
        return first

    cdef Search search_at(self, int start):
        """A search for a sentence that may start here. Later calls must not go back."""
        while self.starts[self.next_start] < start:
            self.next_start += 1
        if self.starts[self.next_start] == start:
            self._encode_batch()
        cdef Search search = self.blank.copy()
        if start in self.ready:
            place, lexemes = self.ready.pop(start)
            search.work.trellis.memory, search.foreseen = self.memories[place], lexemes[::-1]
        return search

    cdef void _encode_batch(self) except *:
        cdef list words = [], bounds = [0], starts = []
        cdef vector[Memory*] memories
        while len(starts) < BATCH_SENTENCES and len(words) < BATCH_WORDS:
            if self.next_start + 1 == self.starts.size():
                break
            first, end = self.starts[self.next_start], self.starts[self.next_start + 1]
            words += self.words[first : min(end, first + BLOCK)]
            self.memories[len(starts)] = self.blank.scorer.start
            memories.push_back(&self.memories[len(starts)])
            bounds.append(len(words))
            starts.append(first)
            self.next_start += 1
        words = self.blank.scorer.lexemes(words)
        lexemes = [words[bounds[i] : bounds[i + 1]] for i in range(len(starts))]
        encode(self.blank.scorer, memories, lexemes)
        self.ready = dict(zip(starts, enumerate(lexemes)))

    cdef list coming(self, int position, int most):
        """The lexemes from a position on, up to the next guess."""
        cdef int end = dereference(upper_bound(self.starts.begin(), self.starts.end(), position))
        return self.blank.scorer.lexemes(self.words[position : min(end, position + most)])
