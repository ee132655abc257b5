"""What the labeller knows of words: lemmas, clusters, which can be predicates, and their senses."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cache, cached_property
from itertools import repeat
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..english.lemmas import Lemmatizer
from ..frames import is_core
from ..scoring.pieces import WordPieces, read_vectors
from ..sentences import Sentence
from .rolesets import Rolesets
from .sense_lexicon import SenseLexicon

CLUSTERS = (48, 400)
USUAL, SOMETIMES = 0.5, 0.02  # how often a tag's words are predicates
PARTICLE_REACH = 8  # words after the verb


class Form(NamedTuple):
    """A word in training. A label that its sentence lacks is empty, as is a plain word's sense."""

    word: str
    tag: str
    lemma: str
    sense: str


def count_forms(sentences: Iterable[Sentence]) -> Counter[Form]:
    forms: Counter[Form] = Counter()
    for sentence in sentences:
        senses = {frame.predicate: frame.sense for frame in sentence.frames or ()}
        rows = zip(sentence.words, sentence.tags or (), sentence.lemmas or repeat(""))
        forms.update(Form(*row, senses.get(word, "")) for word, row in enumerate(rows))
    return forms


class WordEntry(NamedTuple):
    lemma: str
    coarse: int
    fine: int
    possible: int  # the numbered roles of the lemma's senses, one bit each
    may_be_predicate: bool
    is_usual: bool  # whether most words with its tag are predicates


@dataclass
class RoleLexicon:
    """Lemmas are keyed with their tag's first letter, as in "v give", like `Rolesets.senses`."""

    lemmatizer: Lemmatizer = field(default_factory=lambda: Lemmatizer.fit([]))
    predicate_rates: dict[str, float] = field(default_factory=dict)
    propbank: SenseLexicon = field(default_factory=SenseLexicon)  # the commonest sense first
    pieces: list[str] = field(default_factory=list)
    clusters: NDArray[np.uint16] = field(default_factory=lambda: np.zeros((0, 2), np.uint16))
    phrasal_senses: bool = False  # whether the model can weigh those that it never saw

    @classmethod
    def build(
        cls, forms: Counter[Form], rolesets: Rolesets, clusters: tuple[list[str], Any]
    ) -> "RoleLexicon":
        tagged: Counter[tuple[str, str, str]] = Counter()
        tags: Counter[str] = Counter()
        uses: Counter[tuple[str, str, str]] = Counter()
        for (word, tag, lemma, sense), count in forms.items():
            tagged[word, tag, lemma] += count
            tags[tag] += count
            if sense:
                uses[word, tag, sense] += count
        lexicon = cls(
            Lemmatizer.fit(tagged), pieces=clusters[0], clusters=clusters[1], phrasal_senses=True
        )
        predicates: Counter[str] = Counter()
        senses: defaultdict[str, Counter[str]] = defaultdict(Counter)
        for (word, tag, sense), count in uses.items():
            predicates[tag] += count
            senses[" ".join(lexicon._kind_and_lemma(word, tag))][sense] += count
        lexicon.predicate_rates = {tag: count / tags[tag] for tag, count in predicates.items()}
        # Nothing tells an unseen lemma's senses apart, so it takes the first.
        listed = {key: found[:1] for key, found in rolesets.senses.items() if found}
        listed |= {key: [sense for sense, _ in seen.most_common()] for key, seen in senses.items()}
        irregular = {
            key: lemma
            for key, lemma in rolesets.forms.items()
            if all(lexicon._kind_and_lemma(key[2:], tag) != (key[0], lemma) for tag in predicates)
        }
        used = sorted({sense for found in listed.values() for sense in found})
        roles = {sense: rolesets.roles[sense] for sense in used if sense in rolesets.roles}
        lexicon.propbank = SenseLexicon.of(Rolesets(listed, roles, irregular))
        return lexicon

    def to_dict(self) -> dict[str, Any]:
        state = {item.name: getattr(self, item.name) for item in fields(self)}
        return state | {"lemmatizer": self.lemmatizer.to_dict(), "propbank": vars(self.propbank)}

    @classmethod
    def from_dict(cls, state: dict[str, Any]) -> "RoleLexicon":
        lemmatizer = Lemmatizer.from_dict(state["lemmatizer"])
        propbank = SenseLexicon(**state["propbank"])
        return replace(cls(**state), lemmatizer=lemmatizer, propbank=propbank)

    def entry(self, word: str, tag: str) -> WordEntry:
        (kind, lemma), rate = self._kind_and_lemma(word, tag), self.predicate_rates.get(tag, 0)
        senses = self.propbank.senses(kind, lemma)
        may_be_predicate = rate > USUAL or (rate > SOMETIMES and bool(senses))
        possible = 0
        for sense in senses if may_be_predicate else ():
            for role in self.propbank.descriptions(sense):
                possible |= role_bit(role)
        piece = self._pieces.ends(lemma)[0] if self.pieces else -1
        coarse, fine = self.clusters[piece].tolist() if piece >= 0 else (0, 0)
        return WordEntry(lemma, coarse, fine, possible, may_be_predicate, rate > USUAL)

    def senses(self, words: Sequence[str], predicate: int, tag: str) -> list[str]:
        """The lemma's senses, and those that it has with one of the next words as its particle."""
        kind, lemma = self._kind_and_lemma(words[predicate], tag)
        found = self.propbank.senses(kind, lemma) or [f"{lemma}.01"]
        if self.phrasal_senses and kind == "v":
            for word in words[predicate + 1 : predicate + 1 + PARTICLE_REACH]:
                found += self.propbank.senses(kind, f"{lemma}_{word.lower()}")
        return list(dict.fromkeys(found))

    def _kind_and_lemma(self, word: str, tag: str) -> tuple[str, str]:
        kind = tag[0].lower()[0]
        return kind, self.propbank.mend(kind, word, self.lemmatizer(word, tag).lower())

    @cached_property
    def _pieces(self) -> WordPieces:
        return WordPieces(self.pieces)


@cache
def role_bit(role: str) -> int:
    """A numbered role's place in a mask; 0 for any other role."""
    return 1 << int(role[3]) % 8 if is_core(role) and role[3].isdecimal() else 0


def cluster_vectors(folder: str | Path | None) -> tuple[list[str], NDArray[np.uint16]]:
    """Word pieces and their clusters at two sizes, numbered from 1. None without a folder."""
    if not folder:
        return [], np.zeros((0, len(CLUSTERS)), np.uint16)
    from sklearn.cluster import KMeans

    pieces, table = read_vectors(folder)
    table /= np.linalg.norm(table, axis=1, keepdims=True)
    columns = [
        KMeans(min(size, len(table)), init="random", n_init=1, max_iter=12, random_state=0)
        .fit(table)
        .labels_
        for size in CLUSTERS
    ]
    return pieces, (np.column_stack(columns) + 1).astype(np.uint16)
