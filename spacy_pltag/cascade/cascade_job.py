"""The cascade's part in training the network.

Each stage is asked about what the stages before it have just found, as it will be in use. So it
learns how far to trust them, and needs no held-out parses.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from math import inf
from typing import Any, NamedTuple

import numpy as np

from ..english.lemmas import Lemmatizer
from ..frames import Frame
from ..parser.model.batches import Batch
from ..parser.model.network import Encoding, Losses, Network
from ..parser.model.scorer import Scorer
from ..scoring.head_training import HeadShape, answer
from ..scoring.linear.table import empty_table
from ..scoring.network_heads import Queries
from ..scoring.tape import Floats, Tape
from ..sentences import Sentence
from .analyser import MOST_BUNDLES, Analyser
from .arc_queries import DISTANCES, add_label_queries, arc_loss
from .arcs import ArcParser
from .argument_classifier import ArgumentSpans
from .chunks import Chunker
from .dependency_model import DependencyModel, Preparer
from .dependency_training import barred_labels
from .encoding import Encoded
from .inference import repeatable_roles
from .lemma_facts import PredicateLexicon
from .morphology import add_analysis_queries
from .predicates import add_predicate_queries
from .role_model import CascadeModel, Tables

NULL_WEIGHT = 1.0  # unlike hashed features, a head needs no push towards arguments
_NO_EDGES = empty_table(1)


class Inventory(NamedTuple):
    """How often the training data has each label."""

    deps: Counter[str]
    parts: Counter[str]
    bundles: Counter[str]


class CascadeJob:
    """The `sample` shows the root's labels and the roles that repeat. `rows` is a table's size."""

    def __init__(
        self,
        network: Network,
        inventory: Inventory,
        lemmatizer: Lemmatizer,
        lexicon: PredicateLexicon,
        roles: list[str],
        sample: Sequence[Sentence],
        rows: int,
    ):
        self.lemmatizer, self.lexicon, self.roles = lemmatizer, lexicon, ["", *roles]
        self.deps, self.parts = sorted(inventory.deps), sorted(inventory.parts)
        self.bundles = sorted({"_", *dict(inventory.bundles.most_common(MOST_BUNDLES))})
        self._ids = [
            {name: number for number, name in enumerate(names)}
            for names in (self.deps, self.parts, self.bundles, self.roles)
        ]
        self.barred = barred_labels([s for s in sample if s.deps], self.deps)
        self.repeatable = repeatable_roles(f for s in sample for f in s.frames or ())
        narrow, middling, wide = (min(width, network.layout.width) for width in (64, 96, 128))
        self.shapes = [
            HeadShape("arc", middling, 2, 0, DISTANCES),
            HeadShape("label", middling, 2, len(self.deps), rows // 8),
            HeadShape("predicate", middling, 2, 2, rows // 16, rows * 3 // 4),
            HeadShape("role", wide, 4, len(self.roles), rows),
        ]
        if self.parts:
            self.shapes.append(HeadShape("pos", narrow, 1, len(self.parts), rows // 16))
            self.shapes.append(HeadShape("morph", narrow, 1, len(self.bundles), rows // 16))

    def losses(self, tape: Tape, batch: Batch, encoding: Encoding) -> Losses:
        assert encoding.both is not None
        golds: list[Any] = [sentence.labels for sentence in batch.sentences]
        parts = {shape.name: shape.project(tape, encoding.both) for shape in self.shapes}
        shapes, losses = {shape.name: shape for shape in self.shapes}, Losses()
        dep_ids, part_ids, bundle_ids, _ = self._ids

        def ask(name: str, add: Callable[..., None], *columns: Iterable[Any]) -> Floats:
            queries = Queries(shapes[name])
            for sentence, *row in zip(encoded, *columns):
                add(sentence, *row, queries)
                queries.first += sentence.n + 1
            loss, scores = answer(tape, parts[name], queries)
            losses[name] = losses.get(name, 0) + loss
            return scores

        def by_sentence(values: Iterable[Any]) -> list[list[Any]]:
            rest = iter(values)
            return [list(islice(rest, len(gold.words))) for gold in golds]

        right = [h + 1 for g in golds for h in (-2, *(g.heads or [-2] * len(g.words)))]
        losses["arc"], found = arc_loss(parts["arc"], tape["arc.symbols"], batch.ends, _ints(right))
        heads, encoded = by_sentence(found), [Encoded(gold.words) for gold in golds]
        for sentence, gold in zip(encoded, golds):
            sentence.set_tags(gold.tags, gold.lemmas)
        # A label is only taught on a right arc.
        targets = [
            [dep_ids[d] if a == b else -1 for a, b, d in zip(own, gold.heads, gold.deps)]
            if gold.deps
            else [-1] * len(own)
            for own, gold in zip(heads, golds)
        ]
        scores = ask("label", add_label_queries, heads, targets, [False] * len(golds))
        deps = by_sentence(map(self.deps.__getitem__, scores.argmax(axis=1).tolist()))
        for sentence, own, labels, phrases in zip(encoded, heads, deps, _phrases(batch, encoding)):
            sentence.set_dependencies(own, labels)
            sentence.set_phrases(phrases)
        ask("label", add_label_queries, heads, targets, [True] * len(golds))
        if self.parts:
            pos = [[part_ids[part] for part in gold.pos or ()] for gold in golds]
            morphs = [[bundle_ids.get(b, -1) for b in gold.morphs or ()] for gold in golds]
            ask("pos", add_analysis_queries, [[]] * len(golds), pos)
            ask("morph", add_analysis_queries, pos, morphs)
        are_whole = [sentence.rules[0] >= 0 for sentence in batch.sentences]
        ask("predicate", self._add_predicates, golds, are_whole)
        ask("role", self._add_roles, (gold.frames or () for gold in golds))
        return losses

    def _add_predicates(
        self, sentence: Encoded, gold: Any, is_whole: bool, queries: Queries
    ) -> None:
        """An example from the frames files is not whole, and teaches only its sense."""
        if gold.frames is not None:
            senses = {
                word: (sense, self.lexicon.options(gold.lemmas[word], gold.tags[word]))
                for word, sense, *_ in gold.frames
            }
            evidence = self.lexicon.evidence(gold.lemmas, gold.tags)
            add_predicate_queries(sentence, evidence, senses, is_whole, queries)

    def _add_roles(self, sentence: Encoded, frames: Iterable[Frame], queries: Queries) -> None:
        for word, sense, args, _ in frames:
            right = {(arg.start, arg.end): self._ids[-1].get(arg.role, -1) for arg in args}
            spans = ArgumentSpans(sentence, word, self.lexicon.option(sense), _NO_EDGES)
            spans.add_queries(right, queries)

    def dependency_model(self, network: Scorer) -> DependencyModel:
        """With no hashed features. The relabeller chooses among all labels but the root's."""
        none, labels, tags = empty_table(1), empty_table(len(self.deps)), network.grammar.tags
        prepare = Preparer(
            tags, empty_table(len(tags)), self.lemmatizer, Chunker([], []), none, network
        )
        rivals = [label for label, cost in enumerate(self.barred[0]) if cost > -inf]
        tables = (empty_table(len(names)) for names in (self.parts, self.bundles))
        analyser = Analyser(self.parts, self.bundles, *tables) if self.parts else None
        parser = ArcParser(none, none, labels, self.barred)
        return DependencyModel(prepare, self.deps, self.barred, parser, labels, [rivals], analyser)

    def role_model(self, network: Scorer) -> CascadeModel:
        tables = Tables(*[empty_table(1)] * 4, empty_table(len(self.roles)))  # type: ignore[call-arg]
        return CascadeModel(
            self.lexicon, self.roles, self.repeatable, tables, False, NULL_WEIGHT, network
        )


def _phrases(batch: Batch, encoding: Encoding) -> Iterator[Any]:
    """Each sentence's likely phrases, with its own positions."""
    assert encoding.phrases is not None
    phrases, starts = encoding.phrases.copy(), np.append(0, np.flatnonzero(batch.is_end) + 1)
    bounds = np.searchsorted(phrases["start"], starts)
    for column in ("start", "end"):
        phrases[column] -= np.repeat(starts[:-1], np.diff(bounds))
    return map(phrases.__getitem__, map(slice, bounds[:-1], bounds[1:]))


def _ints(values: list[int]) -> Any:
    return np.array(values, np.int32)
