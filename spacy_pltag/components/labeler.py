"""The `isrl_labeler` component."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Optional, Union

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from ..analysis import Analysis, draft_entries, frame_entries, held_entries
from ..derivation.actions import Step
from ..errors import InputError, PipelineError
from ..grammar.heads import HeadRules
from ..parser.lattice import Lattice
from ..roles.labeler_training import (
    adapt_labeller,
    dump_model,
    restore_model,
    train_labeller,
    with_expectations,
)
from ..roles.propagation import RoleModel
from ..roles.rolesets import Rolesets
from ..roles.walk import Walk
from ..roles.word_facts import cluster_vectors
from ..scoring.linear.packing import pack_table, unpack_table
from ..scoring.linear.table import WeightTable
from ..sentences import Sentence
from . import store
from .base import Component
from .handover import is_done_ahead, note_visit
from .lessons import ParsedGold, completion, paired, read_blocks
from .migrations import add_network, add_open_ends


class LatticeReader(Component):
    """A component that adds to each sentence's record from its lattice."""

    def annotated(self, analysis: Analysis, doc: Doc | None = None) -> Analysis:
        raise NotImplementedError

    def __call__(self, doc: Doc) -> Doc:
        if not is_done_ahead(doc, self):
            sentences = parsed_sentences(doc, self.name)
            self.set_annotations(sentences, self.predict([s.analysis for s in sentences], doc))
        note_visit(doc, self)
        return doc

    def predict(self, analyses: Sequence[Analysis], doc: Doc | None = None) -> list[Analysis]:
        return [self.annotated(self._with_drafts(analysis, doc), doc) for analysis in analyses]

    def _with_drafts(self, analysis: Analysis, doc: Doc | None) -> Analysis:
        if not analysis.drafts:
            return analysis
        drafts = [self.annotated(draft, doc) for draft in analysis.drafts]
        return analysis.extended(draft_entries(drafts), drafts=drafts, walk=analysis.walk)

    def set_annotations(
        self, sentences: Sequence[store.Stored], analyses: Sequence[Analysis]
    ) -> None:
        for stored, analysis in zip(sentences, analyses):
            store.put(stored.tokens, analysis)


class IncrementalLabeler(LatticeReader):
    """Gives each word's best analysis its triples, and the finished one its frames."""

    factory = "isrl_labeler"
    migrations = (add_open_ends, add_network)
    is_compressed = True
    _role_model: RoleModel
    stability: WeightTable | None = None  # if `stable()` has been calibrated

    @property
    def role_model(self) -> RoleModel:
        self.require_weights()
        return self._role_model

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(self._role_model.roles) if self.has_weights else ()

    def walk(self) -> Walk:
        """A walk over a new sentence."""
        return Walk(self.role_model)

    def label(self, words: Sequence[str], steps: Sequence[Step]) -> Walk:
        """The walk along any derivation, whole or not: ask it for `triples(word)`."""
        return self.walk().read(Lattice.of_derivation(steps), words)

    def annotated(self, analysis: Analysis, doc: Doc | None = None) -> Analysis:
        if "is_reranked" in analysis.record:
            raise PipelineError(f"'{self.name}' must come before 'pltag_reranker': move it up")
        walk = self.walk().read(analysis.require_lattice(), analysis.words, analysis.best)
        return analysis.extended(role_entries(walk), walk=walk)

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Optional[Language] = None,  # noqa: UP045 (config validation needs Optional)
        head_rules: Union[str, Path] = "english",  # noqa: UP007
        rolesets: Union[str, Path, None] = None,  # noqa: UP007
        vectors: Union[str, Path, None] = None,  # noqa: UP007
        blocks: Sequence[str] = (),
        understood_subjects: bool = False,
    ) -> None:
        """Fit the classifiers, on gold trees and on the parses that the examples start from.

        `blocks` are folders of more parsed sentences, which are learnt from once, beforehand.
        `understood_subjects` adds those of English gerunds: see docs/how-it-works/roles.md.
        """
        known = Rolesets.load(rolesets)
        lessons = completion(known, understood_subjects)

        def more() -> Iterator[list[tuple[Sentence, Lattice]]]:
            for block in read_blocks(blocks):
                yield [
                    (_without_tree(gold), parse.require_lattice())
                    for gold, parse in lessons(block)
                    if parse and gold.frames is not None
                ]

        pairs = with_gold_trees(lessons(paired(get_examples())))
        pairs = [(gold, parse) for gold, parse in pairs if gold.frames is not None]
        if not any(frame.args for gold, _ in pairs for frame in gold.frames or ()):
            if self.keeps_shipped_weights(get_examples):
                return
            raise InputError("no training sentence has both a tree and semantic roles")
        self._role_model = train_labeller(
            [gold for gold, _ in pairs],
            [parse for _, parse in pairs],
            HeadRules.load(head_rules),
            known,
            cluster_vectors(vectors),
            more,
        )
        self.stability, self.has_weights = None, True

    def adapt(self, lessons: Sequence[ParsedGold]) -> None:
        """Learn from roles, starting from the weights that it has."""
        pairs = [(gold.to_sentence(), parse.lattice) for gold, parse in lessons if parse]
        self._role_model = adapt_labeller(self.role_model, pairs)

    def learn_expectations(self, parses: Sequence[tuple[Sentence, Lattice]]) -> None:
        self._role_model = with_expectations(self.role_model, parses)

    def dump(self) -> dict[str, Any]:
        table = self.stability
        return dump_model(self._role_model) | {"stability": pack_table(table) if table else None}

    def restore(self, state: dict[str, Any]) -> None:
        table = state.get("stability")
        self._role_model, self.stability = (
            restore_model(state),
            unpack_table(table) if table else None,
        )


def role_entries(walk: Walk) -> dict[str, Any]:
    """What a walk adds to its sentence's record."""
    return held_entries(walk.model.roles, *walk.prefix_rows()) | frame_entries(walk.frames())


def parsed_sentences(doc: Doc, needed_by: str) -> list[store.Stored]:
    sentences = store.sentences_in_progress(doc)
    is_parsed = all(stored.analysis.is_parsed for stored in sentences)
    if not is_parsed or (not sentences and store.word_tokens(doc)):
        raise PipelineError(
            f"'{needed_by}' needs prefix trees: enable 'pltag_parser', or add it with "
            f"nlp.add_pipe('pltag_parser', before='{needed_by}')"
        )
    return sentences


def gold_and_parsed(examples: Iterable[Example]) -> list[tuple[Sentence, Lattice | None]]:
    """Each sentence that has a gold tree, and the lattice that its prediction starts from."""
    return with_gold_trees(paired(examples))


def with_gold_trees(sentences: Iterable[ParsedGold]) -> list[tuple[Sentence, Lattice | None]]:
    return [
        (gold.to_sentence(), parse.lattice if parse else None)
        for gold, parse in sentences
        if "tree" in gold.record
    ]


def _without_tree(gold: Analysis) -> Sentence:
    return Sentence(gold.words, gold.tags, None, gold.frames, gold.lemmas)
