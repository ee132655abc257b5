"""The network in integer arithmetic, a word at a time. A scorer may be shared between threads."""

cimport cython
from libc.math cimport fabsf
from libc.stdint cimport int8_t

from ...scoring.network_heads cimport Head
from ...scoring.kernels.matrices cimport (
    ACTIVATION_ONE, MOST_INPUTS, SIGNED_ONE, SIGNED_ZERO, SPARE_ROWS, load, load_fixed, multiply,
)
from ...scoring.kernels.vectors cimport Bytes, activate, add_fixed, to_bytes, to_fixed
from ...scoring.recurrence cimport Run

import zlib

import numpy as np

from ...errors import InputError
from ...words import MAX_WORD_LENGTH, normalise
from .layout import OPEN_TRUST, SECOND_LOOK_TRUST, Layout, pass_names
from .weights import as_floats

cdef int CACHED_WORDS = 12000  # about 40 MB
cdef int NEW_WORDS = 32  # embedded together
cdef int16_t[SMALL_WIDTH] NOTHING


cdef void load_phrases(PhraseWeights& phrases, dict weights, str look) except *:
    load(phrases.labels, weights[f"{look}_phrases"], ACTIVATION_ONE)
    load_fixed(phrases.lengths, as_floats(weights[f"{look}_lengths"]))


cdef void add_rows(const Matrix& table, rows, float share, float* out) except *:
    cdef int row, i
    cdef float scale
    cdef const int8_t* values
    for row in rows:
        if row >= 0:
            scale, values = share * table.scales[row], table.values.const_data() + row * table.width
            for i in range(table.width):
                out[i] += scale * values[i]


@cython.final
cdef class Lexeme:
    """All that the search needs of a word, whatever its context."""


@cython.final
cdef class Scorer:
    def __init__(self, grammar, lexicon, pieces, dict weights):
        self.grammar, self.lexicon, self.pieces, self.weights = grammar, lexicon, pieces, weights
        self.name = f"{zlib.crc32(weights['state']['values'].tobytes()):08x}"
        self.transitions = Transitions(grammar)
        cdef dict names = {}
        self.action_names = [names.setdefault(text, len(names)) for text in grammar.actions]
        # A teacher, like the bracket score, does not tell ADVP from PRT. The tag does.
        self.actions = [text.replace("ADVP ^RP", "PRT ^RP") for text in names]
        self.cluster_starts = lexicon.cluster_starts.tolist()
        self.entry_starts = lexicon.entry_starts.tolist()
        widths = np.append(np.diff(lexicon.cluster_starts), np.diff(lexicon.entry_starts))
        self.widest_choice = widths.max()
        self.n_tags, self.n_classes = len(grammar.tags), lexicon.n_classes
        by_tag = np.argsort(lexicon.class_tags, kind="stable")
        self.tag_classes = (self.n_tags + by_tag).tolist()
        tags = lexicon.class_tags[by_tag]
        self.tag_class_starts = np.searchsorted(tags, range(self.n_tags + 1)).tolist()
        self.label_tags = [grammar.tag_ids.get(label, -1) for label in grammar.labels]

        self.encoder = SentenceEncoder(weights)
        load(self.embeddings, weights["embeddings"])
        load(self.vectors, weights["vectors"])
        self.word = Layer(weights["word"], 1, SIGNED_ZERO, False)
        self.word_biases = weights["word"]["biases"].tolist()
        self.state, self.since, self.positions = [
            self._on_states(name) for name in ("state", "since", "positions")
        ]
        self.pooled = Layer(weights["pooled"], ACTIVATION_ONE)
        load(self.steps, weights["actions"], ACTIVATION_ONE)
        load(self.clusters, weights["clusters"], ACTIVATION_ONE)
        load(self.entries, weights["entries"], ACTIVATION_ONE)
        load(self.templates, weights["templates"], ACTIVATION_ONE)
        load(self.boundary, weights["boundary"], ACTIVATION_ONE)
        load_fixed(self.symbols, as_floats(weights["symbols"]))
        load_fixed(self.slot_symbols, as_floats(weights["slot_symbols"]))
        load_fixed(self.slot_inputs, as_floats(weights["slot_inputs"]).T)
        self._load_second_look(weights)

        self.hidden_width = self.pooled.width
        layout = Layout(*self.sizes, self.n_tags, self.n_classes)
        self.encoder_inputs, self.site_width = layout.encoder_inputs, layout.site_width
        self.template_at, self.tags_at = layout.template.start, layout.tags.start
        self.fringe_at, self.next_word_at, self.boundary_at, self.classes_at = [
            layout.shared + part.start
            for part in (layout.fringe, layout.next_word, layout.boundary, layout.classes)
        ]
        self.n_parts, self.known, self.spare_beams = layout.phrase_parts, {}, []
        cdef Lexeme edge = Lexeme()
        cdef Floats inputs = Floats(self.word.width, 0)
        add_rows(self.embeddings, [0], 1, inputs.data())
        self._embed([edge], inputs.data())
        cdef const int16_t* outputs = edge.outputs.data()
        cdef Continuation start = Continuation(&self.start, &outputs, 1)
        self.encoder.begin(self.start.encoder)
        self.encode(&start, 1)

    def _on_states(self, name):
        return Layer(self.weights[name], self.encoder.one, SIGNED_ZERO)

    def _load_second_look(self, dict weights):
        self.closing_trust, self.final_trust, self.tag_trust = SECOND_LOOK_TRUST
        if "closing_parts" in weights:
            self.closing_parts = self._on_states("closing_parts")
            load_phrases(self.closing, weights, "closing")
        self.open_phrases = self.closing.labels.rows > self.transitions.n_phrases
        self.open_trust, self.repair_trust = OPEN_TRUST if self.open_phrases else (0, 0)
        cdef float one = self.encoder.one  # of the latest left-to-right states
        self.owned = []
        for name in pass_names(sum([key.startswith("pass") and "lstm" in key for key in weights])):
            self.owned += [Projection(weights, name, one), SentenceEncoder(weights, name)]
            self.pass_inputs.push_back(<void*>self.owned[len(self.owned) - 2])
            self.passes.push_back(<void*>self.owned[len(self.owned) - 1])
            one = SIGNED_ONE if self.passes.size() > 1 else one
        if self.owned:
            self.final_parts = Projection(weights, "final", one)
            load_phrases(self.final, weights, "final")
        self.heads = {
            name: Head(
                weights, name, one if f"{name}.parts_backward" in weights else self.encoder.one
            )
            for name in [key.partition(".")[0] for key in weights if key.endswith(".symbols")]
        }

    @property
    def sizes(self):
        """The arguments of the architecture that these weights came from."""
        return (
            self.encoder.depth, self.encoder.width, self.hidden_width, self.embeddings.width,
            self.vectors.width, self.closing.labels.width, self.owned[1].width if self.owned else 0,
            max(self.passes.size(), 1), self.open_phrases,
        )

    cpdef Lexeme lexeme(self, str word):
        lexeme = self.known.get(word)
        return self.lexemes([word])[0] if lexeme is None else lexeme

    cpdef list lexemes(self, words):
        """One for each word. That is faster than one by one."""
        cdef dict found = {word: self.known.get(word) for word in words}
        cdef list new = [word for word, lexeme in found.items() if lexeme is None], some
        cdef Floats inputs
        cdef int width = self.word.width, first, i
        for first in range(0, len(new), NEW_WORDS):
            some = new[first : first + NEW_WORDS]
            inputs.assign(len(some) * width, 0)
            for i in range(len(some)):
                some[i] = self._describe(some[i], &inputs[i * width])
            self._embed(some, inputs.data())
            if len(self.known) >= CACHED_WORDS:
                self.known.clear()
            for lexeme in some:
                found[lexeme.text] = self.known[lexeme.text] = lexeme
        return [found[word] for word in words]

    cdef Lexeme _describe(self, str word, float* inputs):
        """A lexeme that lacks only its outputs. The `word` layer's inputs are added to."""
        if len(word) > MAX_WORD_LENGTH:
            raise InputError(
                f"the word {word[:20]!r}... has {len(word):,} characters; the limit is "
                f"{MAX_WORD_LENGTH:,}"
            )
        cdef Lexeme lexeme = Lexeme.__new__(Lexeme)
        cdef int tag
        lexeme.text, lexeme.plain = word, normalise(word)
        add_rows(self.embeddings, self.lexicon.feature_rows(lexeme.plain), 1, inputs)
        add_rows(self.vectors, self.pieces.ends(lexeme.plain), 0.5, inputs + self.embeddings.width)
        lexeme.is_known = self.lexicon.is_known(lexeme.plain)
        lexeme.classes.resize(self.n_tags)
        for tag in range(self.n_tags):
            lexeme.classes[tag] = tag
        for tag, word_class, cluster, entry, spelling in self.lexicon.routes(lexeme.plain):
            lexeme.routes.push_back(WordRoute(tag, word_class, cluster, entry, spelling))
            lexeme.classes[tag] = word_class
        return lexeme

    cdef void _embed(self, list lexemes, float* inputs) except *:
        cdef int n = len(lexemes), width = self.word.width, rows = self.word.rows, word, i
        cdef Floats products = Floats(n * self.word.padded), extents = Floats(n, 1e-6)
        cdef Bytes packed = Bytes(n * width)
        cdef const uint8_t* x[MOST_INPUTS]
        cdef float* out[MOST_INPUTS]
        cdef const float* biases = self.word_biases.data()
        cdef float* row
        cdef float extent
        cdef Lexeme lexeme
        for word in range(n):
            row, extent = inputs + word * width, extents[word]
            for i in range(width):
                extent = max(extent, fabsf(row[i]))
            x[word], out[word] = &packed[word * width], &products[word * self.word.padded]
            to_bytes(row, SIGNED_ONE / extent, &packed[word * width], width)
            extents[word] = extent / SIGNED_ONE
        self.word.apply(x, n, out)
        for word in range(n):
            lexeme, row, extent = lexemes[word], out[word], extents[word]
            for i in range(rows):
                row[i] = row[i] * extent + biases[i]
            lexeme.outputs.resize(rows)
            to_fixed(row, lexeme.outputs.data(), rows)

    cdef void resize(self, Memory& memory, int positions) noexcept nogil:
        self.encoder.resize(memory.encoder, positions)
        memory.outputs.resize(positions * self.state.padded)
        memory.positions.resize(positions * self.positions.rows)
        memory.phrase_parts.resize(positions * self.n_parts)
        memory.slots.resize(positions * 2 * SMALL_WIDTH)

    cdef void encode(self, const Continuation* sentences, int n_sentences) noexcept nogil:
        """Run the encoder on up to MOST_INPUTS words, and project its states for every later use.

        The sums are exact, so a word's results are the same whatever is encoded with it.
        """
        cdef Run runs[MOST_INPUTS]
        cdef const uint8_t* states[MOST_INPUTS]
        cdef const int16_t* words[MOST_INPUTS]
        cdef float* outputs[MOST_INPUTS]
        cdef int16_t* rows[3][MOST_INPUTS]
        cdef Memory* memory
        cdef int n = 0, sentence, at, i
        for i in range(n_sentences):
            runs[i] = Run(&sentences[i].memory.encoder, sentences[i].words, sentences[i].n)
        self.encoder.read(runs, n_sentences)
        for sentence in range(n_sentences):
            memory = sentences[sentence].memory
            self.resize(memory[0], memory.encoder.length)
            for i in range(sentences[sentence].n):
                at = memory.encoder.length - sentences[sentence].n + i
                words[n] = sentences[sentence].words[i]
                states[n] = &memory.encoder.outputs[at * self.encoder.width]
                outputs[n] = &memory.outputs[at * self.state.padded]
                rows[0][n] = &memory.slots[(2 * at + 1) * SMALL_WIDTH]
                rows[1][n] = &memory.positions[at * self.positions.rows]
                rows[2][n] = memory.phrase_parts.data() + at * self.n_parts
                n += 1
        self.positions.apply_fixed(0, self.positions.rows, states, n, rows[1])
        if self.n_parts:
            self.closing_parts.apply_fixed(0, self.n_parts, states, n, rows[2])
        self.since.apply_fixed(0, SMALL_WIDTH, states, n, rows[0])
        self.state.apply(states, n, outputs)
        for i in range(n):
            add_fixed(outputs[i], words[i] + self.encoder_inputs, self.fringe_at)
            to_fixed(outputs[i] + self.template_at, rows[0][i] - SMALL_WIDTH, SMALL_WIDTH)

    cdef void small_layer(
        self, const float* inputs, const int16_t* more, uint8_t* out
    ) noexcept nogil:
        cdef int16_t fixed[SMALL_WIDTH]
        to_fixed(inputs, fixed, SMALL_WIDTH)
        activate(fixed, more if more else NOTHING, out, SMALL_WIDTH)

    cdef float break_odds(self, const float* outputs, Lexeme lexeme) noexcept nogil:
        """The log odds, going by the words alone, that this word starts a new sentence."""
        cdef uint8_t hidden[SMALL_WIDTH]
        cdef float scores[2 + SPARE_ROWS]
        cdef const int16_t* own = &lexeme.outputs[self.word.rows - SMALL_WIDTH]
        self.small_layer(outputs + self.boundary_at, own, hidden)
        multiply(self.boundary, 0, 2, hidden, scores)
        return scores[1] - scores[0]
