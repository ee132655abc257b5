"""Beam search over one sentence, a word at a time."""

cimport cython
from libc.math cimport logf
from libc.stdint cimport int16_t, uint32_t
from libcpp.vector cimport vector

from ..scoring.arrays cimport as_array
from ..scoring.kernels.matrices cimport MOST_INPUTS
from .beam cimport N_MEASURES
from .edges cimport Awaited, Edge, Ending
from .model.scorer cimport Continuation, share_of_tag
from .surprisal cimport distribution
from .trellis cimport Trellis

from dataclasses import replace

import numpy as np

from .lattice import AWAITED, EDGE, ENDING, Lattice, Measures
from .surprisal import entropy_of

cdef enum:
    SPARE_BEAMS = 5
    LONGEST_SPARE = 80  # words; a beam that has grown further gives its memory back
    REPAIR_BEAM = 32
    REPAIR_THRESHOLD = 8
    LEAST_DOUBT = 2  # nats; searching again where there is less gains nothing on dev


@cython.final
@cython.no_gc  # so that the collector never takes its beam apart
cdef class Search:
    """Keeps at most `beam` fringes, each within `threshold` nats of the best.

    If the network can, `looks_again` has it score the finished sentence with all its words, and
    `repairs` has it search again by those scores.
    """

    def __init__(
        self, Scorer scorer not None, int beam, float threshold, bint looks_again=True,
        bint repairs=True,
    ):
        if not (1 <= beam <= 10000 and threshold >= 0):
            raise ValueError("the beam must be from 1 to 10,000, and the threshold not negative")
        self.scorer, self.foreseen, self.lexemes = scorer, [], []
        self.work = scorer.spare_beams.pop() if scorer.spare_beams else Beam(scorer)
        self.work.width, self.work.threshold, self.work.is_guided = beam, threshold, False
        self.looks_again = looks_again and scorer.passes.size()
        self.repairs = repairs and self.looks_again and scorer.open_phrases
        self.work.rewind(0)

    def __dealloc__(self):
        if self.work is not None and self.work.trellis.extents.capacity() <= LONGEST_SPARE:
            if len(self.scorer.spare_beams) < SPARE_BEAMS:
                self.scorer.spare_beams.append(self.work)

    def __len__(self):
        return self.work.length

    @property
    def beam(self):
        return self.work.width

    @property
    def threshold(self):
        return self.work.threshold

    def blank(self):
        """A search with the same beam and no words, for the measures alone."""
        return Search(self.scorer, self.work.width, self.work.threshold, False)

    cpdef Search copy(self, length=None):
        """As it is, or as it was after so many words."""
        cdef Beam work = self.work
        cdef Search other = Search(
            self.scorer, work.width, work.threshold, self.looks_again, self.repairs
        )
        cdef int kept = work.length if length is None else length
        if kept:
            self._check(kept - 1)
            other.work.trellis, other.lexemes = work.trellis, self.lexemes[:kept]
            other.work.rewind(kept)
        return other

    def rewind(self, int length):
        """Go back to after so many words, and return the search."""
        if length:
            self._check(length - 1)
        self.work.rewind(length)
        del self.lexemes[length:]
        self.foreseen, self.rewinds = [], self.rewinds + 1
        return self

    def push(self, str word):
        self.read(self.scorer.lexeme(word))

    def extend(self, words):
        """Push each word. That is faster than one by one."""
        for _ in self._reading(words):
            pass

    def _reading(self, words):
        cdef list lexemes = self.scorer.lexemes(words)
        cdef int i
        for i in range(len(lexemes)):
            if not self.foreseen:
                foresee([self], [lexemes[i : i + BLOCK]])
            self.read(lexemes[i])
            yield

    cdef void read(self, Lexeme lexeme) except *:
        if not self.foreseen or (<Lexeme>self.foreseen[len(self.foreseen) - 1]).text != lexeme.text:
            foresee([self], [[lexeme]])
        self.lexemes.append(self.foreseen.pop())
        with nogil:
            self.work.push(lexeme)

    cpdef float break_odds(self, Lexeme lexeme):
        """The log odds that this word would start a new sentence."""
        cdef float end = self.next_probability()
        cdef float odds = self.scorer.break_odds(self.work.outputs(self.work.length), lexeme)
        return odds + logf(end) - self.work.prior[self.scorer.n_classes - 1]

    cpdef float next_probability(self, int tag=-1):
        """That the next word has the tag of this number, or by default that the sentence ends."""
        if not self.work.has_looked:
            with nogil:
                self.work.look_ahead()
        if not 0 <= tag < self.scorer.n_tags:
            return self.work.expected[self.scorer.n_classes - 1]
        return share_of_tag(self.scorer, tag, self.work.expected.data())

    def next_word_probabilities(self):
        """The probability of each of `lexicon.words`, of any other word, and of the end."""
        shares = self._next_words().astype("d")
        return shares[: len(shares) - 2], shares.item(-2), shares.item(-1)

    def next_word_entropies(self, words):
        """Push each word, and give the entropy of what follows it, in bits."""
        return [entropy_of(self._next_words()) for _ in self._reading(words)]

    def _next_words(self):
        self.work.look_ahead()
        cdef const float* outputs = self.work.outputs(self.work.length)
        return distribution(self.scorer, outputs, self.work.expected.data())

    @property
    def last_tag(self):
        """The number of the last word's tag in the best state."""
        self._check(0)
        return self.work.trellis.origins[self.work.trellis.offsets[self.work.length - 1]].tag

    @property
    def actions(self):
        """What the action numbers of `column` refer to."""
        return self.scorer.actions

    @property
    def slots(self):
        """What the slot numbers of `awaited` refer to."""
        return self.scorer.grammar.templates.slots

    def column(self, int word):
        self._check(word)
        cdef const uint32_t* bounds = &self.work.trellis.offsets[word]
        cdef const Edge* edges = &self.work.trellis.edges[bounds[0]]
        return as_array(edges, (bounds[1] - bounds[0]) * sizeof(Edge), EDGE)

    def awaited(self, int word):
        """The likely slots of a word's states."""
        self._check(word)
        cdef Trellis* trellis = &self.work.trellis
        cdef int first = trellis.extents[word].awaited, end = trellis.extents[word + 1].awaited
        return as_array(trellis.awaited.data() + first, (end - first) * sizeof(Awaited), AWAITED)

    def measures(self, int word):
        self._check(word)
        cdef const float* row = &self.work.trellis.measures[word * N_MEASURES]
        return Measures(row[0], row[1], row[2], row[3], row[4], row[5], row[6] > 0)

    def measure_table(self):
        cdef vector[float]* measures = &self.work.trellis.measures
        return as_array(measures.data(), measures.size() * sizeof(float), "<f4")

    def lattice(self, bint finished=True):
        """The search so far. Unless it is `finished`, it has no endings or second scores."""
        self._check(0)
        cdef Trellis* trellis = &self.work.trellis
        cdef vector[Ending] endings
        cdef vector[float] revised
        cdef States states = None
        if finished:
            states = States.__new__(States)
            states.scorer, states.incremental.length = self.scorer, self.work.length + 1
            states.incremental.outputs = trellis.memory.encoder.outputs
            with nogil:
                if self.looks_again:
                    self.work.final_look.read(states)
                    self.work.final_look.revise(trellis[0], revised)
                self.work.finish(endings, self.looks_again)
        lattice = Lattice(
            self.scorer.actions, edges_of(trellis), offsets_of(trellis),
            as_array(endings.data(), endings.size() * sizeof(Ending), ENDING),
            self.slots,
            as_array(trellis.awaited.data(), trellis.awaited.size() * sizeof(Awaited), AWAITED),
            as_array(revised.data(), revised.size() * sizeof(float), "<f4"),
            states=states,
        )
        return self._repaired(lattice, states) if finished and self.repairs else lattice

    cdef object _repaired(self, first, States states):
        """With a second search's finished paths, if the first's best is in doubt and they beat it.

        That search has the whole sentence in view at every word.
        """
        best = first.best_finished()
        cdef float doubt = self.work.final_look.doubt(self.work.trellis, best.edges)
        if best.complete and doubt < LEAST_DOUBT:
            return first
        cdef Search again = Search(self.scorer, REPAIR_BEAM, REPAIR_THRESHOLD)
        cdef Trellis* trellis = &again.work.trellis
        cdef vector[Ending] endings
        cdef Lexeme lexeme
        trellis.memory, again.work.is_guided = self.work.trellis.memory, True
        again.work.final_look.read(states)
        for lexeme in self.lexemes:
            with nogil:
                again.work.push(lexeme)
        again.work.finish(endings, True)
        second = replace(
            first,
            edges=np.frombuffer(first.edges.tobytes() + edges_of(trellis).tobytes(), EDGE),
            endings=as_array(endings.data(), endings.size() * sizeof(Ending), ENDING),
            revised=first.revised[:0],
            repaired=offsets_of(trellis) + np.uint32(len(first.edges)),
        )
        other = second.best_finished()
        gain = other.score + trellis.extents.back().taken
        gain -= best.score + self.work.trellis.extents.back().taken
        return second if (other.complete, gain) > (best.complete, 0.01) else first

    cdef void _check(self, int word) except *:
        if not 0 <= word < self.work.length:
            raise IndexError(f"the search has read {self.work.length} words, and not word {word}")


cdef object edges_of(const Trellis* trellis):
    return as_array(trellis.edges.const_data(), trellis.edges.size() * sizeof(Edge), EDGE)


cdef object offsets_of(const Trellis* trellis):
    return as_array(trellis.offsets.const_data(), trellis.offsets.size() * sizeof(uint32_t), "<u4")


cpdef foresee(list searches, list lexemes):
    """Encode the words that will probably come next in each search, all in one batch.

    No result depends on this. The searches must have the same scorer.
    """
    cdef vector[Memory*] memories
    cdef Search search
    for search in searches:
        search.foreseen = []
        search.scorer.resize(search.work.trellis.memory, search.work.length + 1)
        memories.push_back(&search.work.trellis.memory)
    if searches:
        encode(search.scorer, memories, lexemes)
    for search, coming in zip(searches, lexemes):
        search.foreseen = coming[::-1]


cdef void encode(Scorer scorer, const vector[Memory*]& memories, list lexemes) except *:
    """Add a list of lexemes to each memory."""
    cdef Continuation sentences[MOST_INPUTS]
    cdef const int16_t* words[MOST_INPUTS]
    cdef int n = 0, i
    cdef list coming
    for i, coming in enumerate(lexemes):
        if n + len(coming) > MOST_INPUTS or not coming:
            raise ValueError(f"each search needs a word, and a batch has {MOST_INPUTS} at most")
        sentences[i] = Continuation(memories[i], &words[n], len(coming))
        for lexeme in coming:
            words[n] = (<Lexeme?>lexeme).outputs.data()
            n += 1
    if n:
        with nogil:
            scorer.encode(sentences, memories.size())
