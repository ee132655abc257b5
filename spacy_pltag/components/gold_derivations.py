"""The derivations of the trees in spaCy's training examples, each worked out only once."""

import random
from collections import Counter
from collections.abc import Iterable, Iterator

from spacy.training import Example

from ..analysis import Analysis
from ..derivation.actions import Step
from ..grammar.extraction import parts_of
from ..grammar.heads import HeadRules
from ..grammar.oracle import derive
from ..grammar.spoken import as_spoken
from ..parser.model.batches import SPOKEN, WRITTEN, Numbered, Vectoriser
from ..parser.model.trainer import Counts
from ..words import normalise
from . import store

_Key = tuple[str, bool, int]  # a tree, whether it is from the second treebank, and a style
_Derivation = tuple[list[str], list[Step]]


class GoldDerivations:
    """`spoken_share` of the sentences are seen in lower case and without punctuation."""

    def __init__(self, rules: HeadRules, spoken_share: float):
        self.rules, self.spoken_share = rules, spoken_share
        self._counted: dict[_Key, _Derivation | None] = {}
        self._numbered: dict[_Key, Numbered | None] = {}

    def count(self, examples: Iterable[Example]) -> Counts:
        """Only a corpus's trees count, so that parsed Docs never replace a trained grammar."""
        for gold in (gold for gold in _with_trees(examples) if not gold.is_parsed):
            for style in (WRITTEN, SPOKEN)[: 1 + bool(self.spoken_share)]:
                self._counted[_key(gold, style)] = self._derive(gold, style)
        counts = Counts(Counter(), Counter(), Counter())
        for (*_, style), derivation in self._counted.items():
            words, steps = derivation or ([], [])
            for word, step, (use, templates) in zip(words, steps, parts_of(steps)):
                counts.uses[use] += 1
                counts.templates.update(templates)
                if style == WRITTEN:
                    counts.forms[word, step.action.tag] += 1
        return counts

    def number(self, examples: Iterable[Example], vectoriser: Vectoriser) -> list[Numbered]:
        """Each in one of its styles, but for those that the grammar cannot derive."""
        found = []
        for gold in _with_trees(examples):
            key = _key(gold, SPOKEN if random.random() < self.spoken_share else WRITTEN)
            if key not in self._numbered:
                derivation = self._counted.pop(key, None) or self._derive(gold, key[2])
                self._numbered[key] = derivation and vectoriser.number(*derivation, key[2], key[1])
            found.append(self._numbered[key])
        return [sentence for sentence in found if sentence is not None]

    def _derive(self, gold: Analysis, style: int) -> _Derivation | None:
        written = gold.to_sentence()
        sentence = as_spoken(written, self.rules.punctuation) if style == SPOKEN else written
        if sentence is None or sentence.tree is None:
            return None
        words = [normalise(word) for word in sentence.words]
        return words, derive(sentence.tree, self.rules, sentence.frames)


def _with_trees(examples: Iterable[Example]) -> Iterator[Analysis]:
    """A parsed sentence counts too, since its tree may have been checked."""
    golds = (gold for example in examples for gold in store.analyses(example.reference))
    return (gold for gold in golds if gold.is_parsed or "tree" in gold.record)


def _key(gold: Analysis, style: int) -> _Key:
    return gold.record.get("tree") or str(gold.tree), gold.record.get("is_extra", False), style
