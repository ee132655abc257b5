"""The syntactic half of the cascade: words, and perhaps their tree, to labelled dependencies."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..english.lemmas import Lemmatizer
from ..parser.model.scorer import Scorer
from ..parser.model.states import States, states_of
from ..scoring.linear.packing import pack_table, unpack_table
from ..scoring.linear.table import WeightTable
from ..sentences import Sentence
from ..trees import Tree
from .analyser import Analyser
from .arcs import ArcParser, relabel
from .chunks import Chunker
from .conversion import set_guides
from .encoding import Encoded
from .tagger import tag


@dataclass
class Preparer:
    """Supplies all that the arc features read: tags, lemmas, chunks and the tree's suggestions."""

    tags: list[str]
    tagger: WeightTable
    lemmatizer: Lemmatizer
    chunker: Chunker
    head_finder: WeightTable
    network: Scorer | None = None

    def __call__(
        self,
        words: Sequence[str],
        tree: Tree | None = None,
        tags: list[str] | None = None,
        states: States | None = None,
    ) -> tuple[Encoded, Sentence]:
        encoded, tags = Encoded(words), tags or (tree.tags if tree else None)
        if self.network:
            encoded.hear_syntax(states := states_of(self.network, words, states))
            tags = tags or states.tags()
        tags = tags or [self.tags[i] for i in tag(encoded, self.tagger)]
        lemmas = list(map(self.lemmatizer, words, tags))
        encoded.set_tags(tags, lemmas)
        if self.chunker.joins:
            encoded.set_openers(self.chunker.openers(tags, lemmas))
        if tree is not None and not self.network:
            encoded.set_tree(tree)
            set_guides(encoded, self.head_finder)
        return encoded, Sentence(list(words), tags, tree, lemmas=lemmas)


@dataclass
class DependencyModel:
    """`confusable` holds the sets of labels, by number, within which the relabeller chooses."""

    prepare: Preparer
    labels: list[str]
    barred: list[list[float]]
    parser: ArcParser
    relabeller: WeightTable
    confusable: list[list[int]]
    analyser: Analyser | None = None  # if the treebank had UPOS

    def __post_init__(self) -> None:
        sets = {label: list(rivals) for rivals in self.confusable for label in rivals}
        self._rivals = [sets.get(label, []) for label in range(len(self.labels))]

    def parse(
        self,
        words: Sequence[str],
        tree: Tree | None = None,
        tags: list[str] | None = None,
        states: States | None = None,
        *,
        relabelling: bool = True,
        projective: bool = True,
    ) -> Sentence:
        encoded, sentence = self.prepare(words, tree, tags, states)
        sentence.heads, labels = self.parser.parse(encoded, projective)
        if relabelling:
            encoded.set_dependencies(sentence.heads, [self.labels[i] for i in labels])
            labels = relabel(encoded, labels, self.relabeller, self._rivals)
        sentence.deps = [self.labels[i] for i in labels]
        if self.analyser:
            encoded.set_dependencies(sentence.heads, sentence.deps)
            sentence.pos, sentence.morphs = self.analyser(encoded)
        return sentence

    def to_dict(self) -> dict[str, Any]:
        prepare, parser = self.prepare, self.parser
        tables = [prepare.tagger, prepare.head_finder, parser.pruner, parser.arcs, parser.labels]
        return {
            "tags": prepare.tags,
            "lemmatizer": prepare.lemmatizer.to_dict(),
            "chunker": prepare.chunker.to_dict(),
            "labels": self.labels,
            "barred": self.barred,
            "confusable": self.confusable,
            "tables": [pack_table(table) for table in [*tables, self.relabeller]],
            "network": prepare.network,
            "analyser": self.analyser and self.analyser.to_dict(),
        }

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "DependencyModel":
        tagger, head_finder, *first_stage, relabeller = map(unpack_table, data["tables"])
        lemmatizer, chunker = Lemmatizer.from_dict(data["lemmatizer"]), Chunker(**data["chunker"])
        return cls(
            Preparer(data["tags"], tagger, lemmatizer, chunker, head_finder, data["network"]),
            data["labels"],
            data["barred"],
            ArcParser(*first_stage, data["barred"]),
            relabeller,
            data["confusable"],
            data["analyser"] and Analyser.from_dict(data["analyser"]),
        )
