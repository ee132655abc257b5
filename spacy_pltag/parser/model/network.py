"""The parser's network, for training. `scorer.pyx` runs the same sums in 8 bits.

    P(class | fringe) * P(word | class, earlier words) * P(site, action | tag, fringe, word)

An encoder reads the words. Each open site of a fringe is a sum of label embeddings and of
projections of the encoder's states. The class is predicted from all the sites, pooled, and the step
from each; both see how likely each phrase's slots are. The second look asks of every span whether
it is a phrase: word by word, and again after the backward pass, once the sentence has ended.

Shapes are in the terms of `Batch` and `Layout`.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...derivation.actions import read_action
from ...grammar.extraction import Grammar
from ...grammar.templates import FIRST_PLACE, NO_SLOTS
from ...scoring import encoder
from ...scoring.gradients import gather
from ...scoring.losses import Choices, cross_entropy
from ...scoring.tape import Floats, Ints, Tape, Variable, linear_layer
from .batches import Batch, Vectoriser
from .layout import (
    ILLEGAL,
    N_LENGTHS,
    PHRASE_PARTS,
    SLOT_FLOOR,
    SMALL_WIDTH,
    Layout,
)
from .step_losses import Steps, phrase_loss
from .transitions import FIRST_FILL, POSITIONS

Losses = dict[str, float]
# The losses that do not choose the tree count for less, to leave the capacity to those that do.
LOSS_WEIGHTS = dict.fromkeys(["templates", "clusters", "entries", "prior"], 0.3)
WORD_DROPOUT = 1.0  # a word seen n times is hidden with probability 1 / (1 + n)
_ENTRY_VECTOR_LENGTH = 2.0
_PHRASE_ODDS = -6.0  # the log odds that any one span has any one label


class Encoding(NamedTuple):
    """What the other components' heads read of a batch. A row is the position before an event."""

    states: Variable
    both: Variable | None  # after the backward pass
    phrases: NDArray[Any] | None  # the likely ones


class Network:
    """All but the parameters. `sizes` are `Layout`'s, and `vectors` the frozen word pieces'."""

    def __init__(self, vectoriser: Vectoriser, sizes: tuple[int, ...], vectors: Floats):
        self.vectoriser, self.vectors = vectoriser, vectors
        self.grammar, self.lexicon = vectoriser.grammar, vectoriser.lexicon
        self.layout = Layout(*sizes, len(self.grammar.tags), self.lexicon.n_classes)  # type: ignore[call-arg]
        widths = {"closing": self.layout.phrase_width, "final": self.layout.backward_width}
        self.looks = [look for look, width in widths.items() if width]
        self.action_parts = _action_parts(self.grammar)
        self.entry_vectors = _entry_vectors(vectoriser, vectors)
        self.rules = vectoriser.transitions.rule_table
        self.outcome_events = vectoriser.transitions.outcome_events

    def initial_parameters(self, random: np.random.Generator) -> dict[str, Floats]:
        layout, lexicon, transitions = self.layout, self.lexicon, self.vectoriser.transitions
        n_parts, vector_width = self.action_parts.max() + 1, self.vectors.shape[1]
        normal: dict[str, tuple[float, int, int]] = {
            "embeddings": (0.1, len(lexicon.features), layout.embed_width),
            "projection": (0.7 / max(vector_width, 1) ** 0.5, layout.vector_width, vector_width),
            "symbols": (0.1, transitions.n_symbols, layout.site_width),
            "slot_symbols": (0.1, transitions.n_slot_symbols, SMALL_WIDTH),
            "slot_inputs": (0.1, layout.site_width, transitions.n_events),
            "actions": (0.01, n_parts, layout.hidden_width + 1),
            "clusters": (0.01, len(lexicon.cluster_tags), SMALL_WIDTH + 1),
            "entries": (0.01, len(lexicon.entry_words) + 1, SMALL_WIDTH + 1),
            "entry_queries": (0.001, vector_width, SMALL_WIDTH),
            "templates": (0.01, len(self.grammar.templates.outcomes), SMALL_WIDTH + 1),
            "boundary": (0.05, 2, SMALL_WIDTH + 1),
        }
        linear = {
            "word": (layout.embed_width + layout.vector_width, layout.word_outputs),
            "state": (layout.width, layout.state_outputs),
            "since": (layout.width, SMALL_WIDTH),
            "positions": (layout.width, POSITIONS * layout.site_width),
            "pooled": (layout.hidden_width, layout.n_classes),
        }
        n_phrases = transitions.n_phrases * (1 + layout.open_phrases)
        for look in self.looks:
            normal[f"{look}_phrases"] = 0.01, n_phrases, layout.phrase_width + 1
            normal[f"{look}_lengths"] = 0.1, N_LENGTHS, layout.phrase_width
        if layout.phrase_width:
            linear["closing_parts"] = layout.width, layout.phrase_parts
        gates = encoder.input_width(layout.backward_width)
        feeds = [
            f"{name}_{'both' if level else 'forward'}" for level, name in enumerate(layout.passes)
        ]
        for level, name in enumerate(feeds):
            below = layout.both_width if level > 1 else layout.width + level * layout.backward_width
            linear[name] = below, gates
        if feeds:
            linear["final_both"] = layout.both_width, layout.phrase_parts + layout.n_tags
        parameters = {
            name: random.standard_normal(shape, np.float32) * np.float32(scale)
            for name, (scale, *shape) in normal.items()
        }
        for name, shape in linear.items():
            parameters |= linear_layer(name, *shape, random)
        for look in self.looks:
            parameters[f"{look}_phrases"][:, -1] = _PHRASE_ODDS
        for name, feed in zip(layout.passes, feeds):
            bias = parameters[f"{feed}_bias"]
            parameters |= encoder.initial_parameters(1, layout.backward_width, bias, random, name)
        bias = parameters["word_bias"]
        return parameters | encoder.initial_parameters(layout.depth, layout.width, bias, random)

    def forward(self, tape: Tape, batch: Batch) -> tuple[Losses, Encoding]:
        """Every loss. `tape.backward()` then adds the gradient of their weighted sum."""
        layout, losses = self.layout, Losses()
        words = self._embed(tape, batch)  # (rows, word_outputs)
        states = encoder.encode(tape, words[: layout.encoder_inputs], batch.sizes, layout.depth)
        states = tape.dropout(states)  # (rows, width)
        outputs = tape.linear(states, "state")  # (rows, state_outputs)
        own = words[layout.encoder_inputs :]
        read = tape.add(outputs[: layout.shared], own[: layout.shared])  # (rows, shared)
        # What is known before each event, and what is known with its word.
        ahead = tape.gather((outputs[layout.shared :], batch.before))
        now = tape.gather((read, batch.current))
        word_tags = np.where(batch.has_tree & ~batch.is_end, batch.tags, np.int32(-1))

        losses["tags"] = cross_entropy(now[layout.tags], _warned(batch, word_tags))
        losses |= self._next_word(tape, batch, ahead[layout.next_word])
        losses["boundary"] = self._boundary(tape, batch, ahead, own[layout.shared :])
        losses["templates"], events = self._slots(tape, batch, read[layout.template], states)
        sites = self._sites(tape, batch, states, events)  # (sites, site_width)
        losses |= self._classes(tape, batch, sites[layout.step], ahead)
        losses["actions"] = self._step(tape, batch, sites, now, self._slot_scores(batch, events))

        both = phrases = None
        if layout.phrase_width:
            parts = tape.linear(states, "closing_parts")
            losses["closing_phrases"], _ = self._phrases(tape, batch, "closing", parts)
        if layout.passes:
            both = self._read_whole(tape, batch, states)  # (rows, both_width)
            final = tape.linear(both, "final_both")  # (rows, phrase_parts + n_tags)
            losses["final_phrases"], phrases = self._phrases(tape, batch, "final", final)
            tags = tape.gather((final[layout.phrase_parts :], batch.current))
            losses["final_tags"] = cross_entropy(tags, word_tags)
            both = tape.gather((both, batch.before))
        return losses, Encoding(tape.gather((states, batch.before)), both, phrases)

    def _read_whole(self, tape: Tape, batch: Batch, states: Variable) -> Variable:
        """Each pass reads the last one in each direction. So do the heads after them."""
        below, sides = states, [states, states]
        for level, name in enumerate(self.layout.passes):
            is_backward = level % 2 == 0
            inputs = tape.gather((below, batch.mirrored)) if is_backward else below
            gates = tape.linear(inputs, f"{name}_{'both' if level else 'forward'}")
            out = encoder.encode(tape, gates, batch.sizes, 1, name)
            out = tape.gather((out, batch.mirrored)) if is_backward else out
            sides[is_backward] = tape.dropout(out)
            below = tape.join(*sides)
        return below

    def _phrases(self, tape: Tape, batch: Batch, look: str, parts: Variable) -> tuple[float, Any]:
        """A row of `parts` starts with a word's share before, first, last and after a span."""
        width, n_labels = self.layout.phrase_width, self.vectoriser.transitions.n_phrases
        before, first, last, after = (parts[i * width :][:width] for i in range(PHRASE_PARTS))
        current = np.where(batch.is_end, np.int32(-1), batch.current)
        openings = tape.dropout(tape.gather((before, batch.before), (first, current)), 0.4)
        closings = tape.dropout(tape.gather((last, batch.before), (after, current)), 0.4)
        weights, lengths = tape[f"{look}_phrases"], tape[f"{look}_lengths"]
        taught = batch.has_tree if look == "final" else batch.is_warned
        return phrase_loss(weights, openings, closings, lengths, n_labels, batch, taught.view("u1"))

    def _embed(self, tape: Tape, batch: Batch) -> Variable:
        """Everything that depends on one word alone."""
        features, pieces = batch.features.copy(), batch.pieces.copy()
        if tape.rate:
            counts = self.lexicon.feature_counts[features[:, 0]]
            hidden = tape.rate / 3 + WORD_DROPOUT / (WORD_DROPOUT + counts)
            features[tape.random.random(len(counts)) < hidden, 0] = -1
            pieces[tape.random.random(len(pieces)) < tape.rate / 4] = -1
        vectors = _word_vectors(self.vectors, pieces)
        embedded = tape.gather((tape["embeddings"], features))  # (rows, embed_width)
        projected = tape.linear(vectors, "projection")  # (rows, vector_width)
        return tape.linear(tape.dropout(tape.join(embedded, projected), 0.75), "word")

    def _next_word(self, tape: Tape, batch: Batch, inputs: Variable) -> Losses:
        """P(cluster | tag) and P(word | cluster), from (events, SMALL_WIDTH).

        A word is also scored by its static vector, so a rare one is expected where its like are.
        """
        hidden, lexicon = tape.activate(inputs), self.lexicon
        clusters, entries = _choices(tape, "clusters", hidden), _choices(tape, "entries", hidden)
        entries.describe(self.entry_vectors, tape.linear(hidden, "entry_queries"))
        return {
            "clusters": clusters.range_loss(lexicon.cluster_starts, batch.tags, batch.clusters),
            "entries": entries.range_loss(lexicon.entry_starts, batch.clusters, batch.entries),
        }

    def _boundary(self, tape: Tape, batch: Batch, ahead: Variable, words: Variable) -> float:
        """Whether a word starts a new sentence. A first word has nothing to break from."""
        hidden = tape.activate(ahead[self.layout.boundary], words, batch.current)
        breaks = np.where(batch.before < batch.sizes[0], -1, batch.is_end).astype(np.int32)
        both = np.array([0, 2], np.int32)
        choices = _choices(tape, "boundary", hidden)
        return choices.range_loss(both, 0 * breaks, _warned(batch, breaks))

    def _slots(
        self, tape: Tape, batch: Batch, heads: Variable, states: Variable
    ) -> tuple[float, Floats]:
        """A phrase's next slots, from its head word and the words since.

        Returns the loss and (queries, events): how likely the phrase is to take an adjunct next,
        to close, or to have each kind of slot filled.
        """
        queries = batch.queries
        inputs = tape.gather(
            (heads, batch.query_heads),
            (tape.linear(states, "since"), batch.before[queries["event"]]),
            (tape["slot_symbols"], queries["symbols"]),
        )  # (queries, SMALL_WIDTH)
        choices = _choices(tape, "templates", tape.activate(inputs))
        starts, places, targets = (
            self.grammar.templates.starts,
            queries["places"],
            queries["outcomes"],
        )
        events = np.zeros((len(queries), self.vectoriser.transitions.n_events), "f")
        loss = choices.range_loss(starts, places[:, 0], targets[:, 0], self.outcome_events, events)
        for ahead in range(1, places.shape[1]):
            loss += choices.range_loss(starts, places[:, ahead], targets[:, ahead])
        # No gradient comes back through these, so that they stay probabilities of the slots.
        return loss, events

    def _slot_scores(self, batch: Batch, events: Floats) -> Floats:
        """(sites, events): the log probability that the templates give each kind of step."""
        fixed = np.zeros((FIRST_PLACE, events.shape[1]), "f")
        fixed[NO_SLOTS, FIRST_FILL:] = ILLEGAL
        scores = np.where(events > 0, np.log(events + np.float32(SLOT_FLOOR)), np.float32(ILLEGAL))
        query = batch.sites["query"]
        rows = np.where(query < 0, batch.sites["place"], FIRST_PLACE + query)
        return np.vstack([fixed, scores])[rows]

    def _sites(self, tape: Tape, batch: Batch, states: Variable, events: Floats) -> Variable:
        positions = tape.linear(states, "positions").in_rows_of(self.layout.site_width)
        return tape.gather(
            (tape["symbols"], batch.sites["symbols"]),
            (positions, batch.positions),
            (tape.linear(events, "slot_inputs"), batch.sites["query"]),
        )

    def _classes(self, tape: Tape, batch: Batch, sites: Variable, ahead: Variable) -> Losses:
        """P(class | earlier words), and P(class | fringe) as a correction to it."""
        prior = ahead[self.layout.classes]  # (events, n_classes)
        pooled = tape.add(tape.max_pool(sites, batch.site_starts), ahead[self.layout.fringe])
        logits = tape.add(prior, tape.linear(tape.activate(pooled), "pooled"))
        return {
            "prior": cross_entropy(prior, batch.classes, LOSS_WEIGHTS["prior"]),
            "classes": cross_entropy(logits, batch.classes),
        }

    def _step(
        self, tape: Tape, batch: Batch, sites: Variable, words: Variable, scores: Floats
    ) -> float:
        """P(site, action | tag). A row of `sites` or `words` is a hidden layer's part and a key."""
        step, key = self.layout.step, self.layout.query
        hidden = tape.activate(sites[step], words[step], batch.sites["event"])
        steps = Steps(tape.gather((tape["actions"], self.action_parts)), hidden)
        starts = self.grammar.group_starts
        return steps.loss(sites[key], words[key], scores, starts, self.rules, batch)


def _warned(batch: Batch, targets: Ints) -> Ints:
    return np.where(batch.is_warned, targets, np.int32(-1))


def _choices(tape: Tape, name: str, hidden: Variable) -> Choices:
    return Choices(tape[name], hidden, LOSS_WEIGHTS.get(name, 1))


def _word_vectors(table: Floats, pieces: Ints) -> Floats:
    """The mean of each word's first and last piece. -1 stands for none."""
    vectors = np.zeros((len(pieces), table.shape[1]), "f")
    gather(table, pieces, vectors)
    vectors /= 2
    return vectors


def _entry_vectors(vectoriser: Vectoriser, table: Floats) -> Floats:
    """One for each row of the parameter `entries`, whose last is spare."""
    lexicon = vectoriser.lexicon
    ends = np.array([*map(vectoriser.pieces.ends, lexicon.words), (-1, -1)], np.int32)
    vectors = _word_vectors(table, ends[np.append(lexicon.entry_words, -1)])
    vectors *= _ENTRY_VECTOR_LENGTH / max(table.shape[1], 1) ** 0.5
    return vectors


def _action_parts(grammar: Grammar) -> Ints:
    """An action's weights are the sum of these rows, so that a rare one can borrow.

    The last line is for closing a site.
    """
    parts: dict[Any, int] = {}
    rows = []
    for index, (site, text) in enumerate(zip(grammar.sites.tolist(), grammar.actions)):
        action = read_action(text)
        top = site, action.wrap, action.path[0]
        action = action.filling(False)
        spine = action.path[action.spine_start :]
        joint = site, action.wrap, action.foot, action.path[: action.spine_start], spine[0]
        keys = [str(action), spine, joint, top]
        shared = [len(grammar.actions) + 1 + parts.setdefault(key, len(parts)) for key in keys]
        rows.append([index, *shared])
    return np.array([*rows, [len(rows), -1, -1, -1, -1]], np.int32)
