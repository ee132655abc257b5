"""What the encoder makes of one sentence, which all the components read."""

cimport cython
from libc.stdint cimport int16_t
from libc.string cimport memcpy
from libcpp.algorithm cimport max_element

from ...scoring.recurrence cimport Run, SentenceEncoder
from .scorer cimport Lexeme


@cython.final
cdef class States:
    """There is a position for the sentence's start, and one for each word."""

    def __init__(self, Scorer scorer not None, words=()):
        self.scorer, self.incremental = scorer, scorer.start.encoder
        self.extend(words)

    def __len__(self):
        return self.incremental.length - 1

    cpdef extend(self, words):
        cdef Lexeme lexeme
        cdef const int16_t* inputs
        cdef Run run = Run(&self.incremental, &inputs, 1)
        for lexeme in self.scorer.lexemes(words):
            inputs = lexeme.outputs.data()
            self.scorer.encoder.read(&run, 1)

    cdef void finish(self) noexcept nogil:
        """Make the passes over the whole sentence, the first from its end. They are made once."""
        cdef int n = self.incremental.length, level, width, at, i
        cdef Shorts gates
        cdef EncoderStates states
        cdef const int16_t* inputs
        cdef Run run = Run(&states, &inputs, 1)
        cdef Bytes* out
        if self.final.size():
            return
        self.forward = self.incremental.outputs
        for level in range(self.scorer.passes.size()):
            self.project(<Projection>self.scorer.pass_inputs[level], gates)
            width = (<SentenceEncoder>self.scorer.passes[level]).width
            out = &self.forward if level % 2 else &self.backward
            out.resize(n * width)
            (<SentenceEncoder>self.scorer.passes[level]).begin(states)
            for i in range(n):
                at = i if level % 2 else n - 1 - i
                inputs = &gates[at * 4 * width]
                (<SentenceEncoder>self.scorer.passes[level]).read(&run, 1)
                memcpy(out.data() + at * width, &states.outputs[i * width], width)
        self.project(self.scorer.final_parts, self.final)

    cdef BoundHead bind(self, str name):
        """One of the heads that read the whole sentence."""
        cdef BoundHead head = BoundHead(self.scorer.heads[name])
        with nogil:
            self.finish()
            head.read(0, self.incremental.length, self.forward.data(), self.backward.data())
        return head

    def tags(self):
        """Each word's likeliest, given the whole sentence."""
        self.finish()
        cdef int n_tags = self.scorer.n_tags, word
        cdef int16_t* scores
        cdef list tags = []
        for word in range(1, self.incremental.length):
            scores = &self.final[word * self.scorer.final_parts.rows + self.scorer.n_parts]
            tags.append(self.scorer.grammar.tags[max_element(scores, scores + n_tags) - scores])
        return tags

    cdef void project(self, Projection projection, Shorts& out) noexcept nogil:
        out.resize(self.incremental.length * projection.rows)
        projection.apply(
            self.forward.data(), self.backward.data(), self.incremental.length, out.data()
        )


def states_of(Scorer scorer, words, States known):
    """The `known` ones, if they are this network's."""
    return known if known is not None and known.scorer is scorer else States(scorer, words)
