from libc.stdint cimport int16_t, int32_t, uint8_t, uint16_t
from libcpp.vector cimport vector

from ...scoring.network_heads cimport Projection
from ...scoring.kernels.matrices cimport Layer, Matrix
from ...scoring.kernels.vectors cimport Floats, Shorts
from ...scoring.recurrence cimport EncoderStates, SentenceEncoder
from .transitions cimport Transitions

cdef enum:
    KEY_WIDTH = 32
    SMALL_WIDTH = 64


# A `word_classes.Route`.
cdef struct WordRoute:
    int32_t tag
    int32_t word_class
    int32_t cluster
    int32_t entry
    float spelling


cdef class Lexeme:
    cdef readonly str text, plain  # as typed, and normalised
    cdef Shorts outputs  # of the `word` layer
    cdef vector[WordRoute] routes
    cdef vector[int16_t] classes  # by tag
    cdef bint is_known


# The part of the network that needs no fringe: a row for a sentence's start and for each word.
cdef cppclass Memory:
    EncoderStates encoder
    Floats outputs  # of the `state` layer, with the word's share added
    Shorts positions, phrase_parts  # of those layers
    Shorts slots  # its share as a phrase's head, and as the last word since


# The next words of one sentence, as their lexemes' outputs.
cdef struct Continuation:
    Memory* memory
    const int16_t** words
    int n


cdef cppclass PhraseWeights:
    Matrix labels
    Shorts lengths


cdef class Scorer:
    cdef readonly object grammar, lexicon, pieces, weights
    cdef readonly list actions
    cdef readonly str name  # a checksum of the weights
    cdef object __weakref__
    cdef readonly Transitions transitions
    cdef vector[uint16_t] action_names  # from a row of the grammar to its place in `actions`
    cdef vector[int32_t] cluster_starts, entry_starts, label_tags
    cdef vector[int32_t] tag_class_starts, tag_classes  # each tag's tag-and-word classes
    cdef Shorts symbols, slot_symbols, slot_inputs
    cdef vector[float] word_biases
    cdef SentenceEncoder encoder
    cdef Layer word, state, since, positions, pooled
    cdef Matrix embeddings, vectors, steps, clusters, entries, templates, boundary
    # The second look, if the network has it.
    cdef Layer closing_parts
    cdef vector[void*] passes, pass_inputs  # a SentenceEncoder and a Projection for each
    cdef list owned
    cdef Projection final_parts
    cdef readonly bint open_phrases
    cdef readonly dict heads  # the other components', by name
    cdef PhraseWeights closing, final
    cdef public float closing_trust, final_trust, tag_trust, open_trust, repair_trust
    cdef int encoder_inputs, hidden_width, site_width, n_parts
    cdef int n_tags, n_classes
    cdef int widest_choice  # of a cluster within a tag, or a word within a cluster
    # Where each part of a row of `Memory.outputs` starts.
    cdef int template_at, tags_at, fringe_at, next_word_at, boundary_at, classes_at
    cdef Memory start
    cdef dict known
    cdef list spare_beams

    cpdef Lexeme lexeme(self, str word)
    cpdef list lexemes(self, words)
    cdef Lexeme _describe(self, str word, float* inputs)
    cdef void _embed(self, list lexemes, float* inputs) except *
    cdef void resize(self, Memory& memory, int positions) noexcept nogil
    cdef void encode(self, const Continuation* sentences, int n) noexcept nogil
    cdef void small_layer(
        self, const float* inputs, const int16_t* more, uint8_t* out
    ) noexcept nogil
    cdef float break_odds(self, const float* outputs, Lexeme lexeme) noexcept nogil


cdef inline float share_of_tag(Scorer scorer, int tag, const float* classes) noexcept nogil:
    cdef float share = classes[tag]
    cdef int i
    for i in range(scorer.tag_class_starts[tag], scorer.tag_class_starts[tag + 1]):
        share += classes[scorer.tag_classes[i]]
    return share
