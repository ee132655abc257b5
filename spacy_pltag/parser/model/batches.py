"""Derivations as the arrays that the network trains on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...derivation.actions import Step
from ...grammar.extraction import Grammar
from ...scoring.pieces import WordPieces
from ...scoring.tape import Ints
from ...sentences import Sentence
from .spelling import N_FEATURES
from .supervision import Supervision
from .transitions import POSITIONS, Transitions
from .word_classes import Lexicon, Route

# The styles of a sentence. The third is for made-up garden paths that only teach the reading of a
# finished sentence, so that they stay surprising word by word.
WRITTEN, SPOKEN, UNWARNED = 0, 1, 2
# The columns of a word's row.
_FEATURES, _PIECES = slice(N_FEATURES), slice(N_FEATURES, N_FEATURES + 2)
_TARGETS, _ANCHOR = slice(N_FEATURES + 2, N_FEATURES + 6), N_FEATURES + 6


class Numbered(NamedTuple):
    """One sentence's derivation, in the numbers of a grammar and a lexicon."""

    words: Ints  # (words, columns): embedding rows; two pieces; tag, class, cluster, entry; anchor
    heights: Ints  # of each step's site
    rules: Ints  # all -1 if it has no tree
    style: int  # sentences of one style can follow each other
    is_extra: bool
    labels: Sentence | None = None  # for the other components' heads


@dataclass
class Batch:
    """A row is a position in a sentence, in the encoder's order. An event is a word or an end."""

    sentences: list[Numbered]  # in the order of their events
    sizes: list[int]  # how many sentences reach each position
    features: Ints  # (rows, features)
    pieces: Ints  # (rows, 2)
    mirrored: Ints  # each row's counterpart if its sentence is read from the end
    # By event. An end has no row of its own, and borrows a first word to teach sentence breaks.
    before: Ints
    current: Ints
    ends: Ints  # the event that ends its sentence
    has_tree: NDArray[np.bool_]
    is_warned: NDArray[np.bool_]  # whether it teaches what is said word by word
    is_end: NDArray[np.bool_]
    tags: Ints
    classes: Ints
    clusters: Ints
    entries: Ints
    gold_sites: Ints
    rules: Ints
    site_starts: Ints  # (events + 1,)
    # By site.
    sites: NDArray[Any]  # of `supervision.SITE`
    positions: Ints  # (sites, POSITIONS)
    groups: Ints  # of the rules for its kind and the event's tag
    # By phrase that may have more slots.
    queries: NDArray[Any]  # of `supervision.QUERY`
    query_heads: Ints
    phrases: Ints  # (phrases, 4), in order, as `Supervision.arrays` has them


class Vectoriser:
    def __init__(self, grammar: Grammar, lexicon: Lexicon, pieces: WordPieces):
        self.grammar, self.lexicon, self.pieces = grammar, lexicon, pieces
        self.transitions = Transitions(grammar)
        self._rows: dict[tuple[str, int], list[int]] = {}

    def number(
        self, words: Sequence[str], steps: Sequence[Step], style: int = 0, is_extra: bool = False
    ) -> Numbered | None:
        """From normalised words. None if the grammar cannot make the derivation."""
        if (ids := self.grammar.action_ids(steps)) is None:
            return None
        tags = [self.grammar.tag_ids[step.action.tag] for step in steps]
        rows = _ints([self.word_row(word, tag) for word, tag in zip(words, tags)])
        heights, rules = _ints([step.site for step in steps]), _ints(ids)
        is_allowed = Supervision(self.transitions).add(heights, rules, rows[:, _ANCHOR])
        return Numbered(rows, heights, rules, style, is_extra) if is_allowed else None

    def word_row(self, word: str, tag: int) -> list[int]:
        """A row of `Numbered.words`."""
        if (word, tag) not in self._rows:
            routes = self.lexicon.routes(word)
            route = next((route for route in routes if route.tag == tag), Route(tag, tag))
            inputs = [*self.lexicon.feature_rows(word), *self.pieces.ends(word)]
            anchor = self.grammar.templates.anchor_ids.get(word.lower(), 0)
            self._rows[word, tag] = [*inputs, *route[:4], anchor]  # type: ignore[list-item]
        return self._rows[word, tag]

    def batch(self, sentences: Sequence[Numbered]) -> Batch:
        sentences = sorted(sentences, key=lambda sentence: -len(sentence.rules))
        lengths = np.array([len(sentence.rules) + 1 for sentence in sentences])
        sizes = (lengths[:, None] > np.arange(lengths[0])).sum(axis=0)
        time_starts = np.cumsum([0, *sizes])
        owner = np.repeat(np.arange(len(lengths)), lengths)
        time = np.concatenate([np.arange(length) for length in lengths])
        before = time_starts[time] + owner
        is_end = time == lengths[owner] - 1
        current = time_starts[time + 1] + owner
        current[is_end] = time_starts[1] + _followers(np.array([s.style for s in sentences]))

        words = np.vstack([sentence.words for sentence in sentences])
        inputs = np.full((len(before), words.shape[1]), -1, np.int32)
        inputs[: len(sentences), 0] = 0  # the feature of the start
        inputs[current[~is_end]] = words
        sources = np.empty(len(before), np.int32)
        sources[before] = np.array([1 if s.is_extra else -1 for s in sentences])[owner]
        targets = np.tile([0, self.lexicon.n_classes - 1, -1, -1, -1], (len(before), 1))
        rules = np.concatenate([sentence.rules for sentence in sentences])
        targets[~is_end] = np.column_stack([words[:, _TARGETS], rules])
        has_tree = np.array([s.rules[0] >= 0 for s in sentences])[owner]
        is_warned = has_tree & np.array([s.style != UNWARNED for s in sentences])[owner]
        targets[~is_warned, 1:] = -1
        tags, classes, clusters, entries, rules = _ints(targets.T)

        mirrored = np.empty(len(before), np.int32)
        mirrored[before] = time_starts[lengths[owner] - 1 - time] + owner

        supervision = Supervision(self.transitions)
        for sentence in sentences:
            supervision.add(sentence.heights, sentence.rules, sentence.words[:, _ANCHOR])
        sites, queries, gold_sites, phrases = supervision.arrays()
        events, times = sites["event"], sites["positions"]
        rows = (time_starts[times] + owner[events, None]) * POSITIONS + np.arange(POSITIONS)
        return Batch(
            sentences=sentences,
            sizes=sizes.tolist(),
            features=_ints(np.column_stack([inputs[:, _FEATURES], sources])),
            pieces=_ints(inputs[:, _PIECES]),
            mirrored=mirrored,
            before=_ints(before),
            current=_ints(current),
            ends=_ints(np.flatnonzero(is_end)[owner]),
            has_tree=has_tree,
            is_warned=is_warned,
            is_end=is_end,
            tags=tags,
            classes=classes,
            clusters=clusters,
            entries=entries,
            gold_sites=_ints(np.where(is_warned, gold_sites, -1)),
            rules=rules,
            site_starts=_ints(np.searchsorted(events, np.arange(len(before) + 1))),
            sites=sites,
            positions=_ints(np.where(times >= 0, rows, -1)),
            groups=_ints(sites["group"] * len(self.grammar.tags) + tags[events]),
            queries=queries,
            query_heads=_ints(time_starts[queries["head"]] + owner[queries["event"]]),
            phrases=_ints(phrases[np.lexsort(phrases.T[::-1])]),
        )


def _followers(styles: NDArray[Any]) -> NDArray[Any]:
    """For each sentence, the next one of the same style."""
    followers = np.arange(len(styles))
    for style in np.unique(styles):
        followers[styles == style] = np.roll(followers[styles == style], -1)
    return followers


def _ints(array: Any) -> Ints:
    return np.ascontiguousarray(array, np.int32)
