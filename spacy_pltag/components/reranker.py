"""The `pltag_reranker` component."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, Optional, Union

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from ..analysis import Analysis, ranking_entries
from ..errors import InputError, PipelineError
from ..grammar.heads import HeadRules
from ..parser.lattice import Lattice
from ..parser.reading.predictors import search_again
from ..rerank.beams import Beams
from ..rerank.ranker import RankedWalk, Weights
from ..rerank.reranker_training import (
    EPOCHS,
    add_beams,
    collect_beams,
    dump_weights,
    restore_weights,
    train_reranker,
    without_roles,
)
from ..rerank.step_features import GROUPS, ROLE_GROUPS, group_mask
from ..roles.propagation import RoleModel
from . import store
from .handover import visitor
from .labeler import IncrementalLabeler, LatticeReader, gold_and_parsed, role_entries
from .lessons import read_blocks
from .migrations import add_final_features, drop_hindsight_features
from .parser import set_tags

_EARLIER = ("isrl_labeler", "pltag_parser")


class Reranker(LatticeReader):
    """Reorders each word's hypotheses. docs/reference/components.md describes the settings."""

    factory = "pltag_reranker"
    migrations = (add_final_features, drop_hindsight_features)
    settings = ("width", "margin", "prune")
    is_compressed = True
    weights: Weights
    _plain_model: RoleModel | None  # None if it was trained beside a labeller

    def __init__(
        self,
        nlp: Language,
        name: str,
        *,
        width: int,
        margin: float,
        prune: bool,
        scorer: Any = None,
    ):
        super().__init__(nlp, name, scorer)
        if not (1 <= width <= 10_000 and margin >= 0):
            raise PipelineError("width must be from 1 to 10,000, and margin 0 or more")
        self.width, self.margin, self.prune = width, margin, prune

    def walk(self, labeler: IncrementalLabeler | None = None, k_best: int = 0) -> RankedWalk:
        """A walk over a new sentence. By default it takes the labeller of its own pipeline."""
        self.require_weights()
        labeler = labeler or self._labeler()
        model = labeler.role_model if labeler else self._plain_model
        if model is None:
            raise PipelineError(
                f"'{self.name}' ranks by semantic roles: add the labeller with "
                f"nlp.add_pipe('isrl_labeler', before='{self.name}')"
            )
        parser = self.earlier("pltag_parser", even_disabled=True)
        width = max(self.width, k_best or (parser.k_best if parser else 0))
        return RankedWalk(model, self.weights, width, self.margin, self.prune)

    def annotated(self, analysis: Analysis, doc: Doc | None = None) -> Analysis:
        if "heads" in analysis.record:
            raise PipelineError(f"'{self.name}' must come before 'mst_parser': move it up")
        labeler, parser = (None if doc is None else visitor(doc, name) for name in _EARLIER)
        walk = self.walk(labeler, parser.k_best if parser else 0)
        lattice, earlier, analysis.walk = analysis.require_lattice(), analysis.walk, None
        if not len(lattice.endings):
            lattice, earlier = self._parse_again(analysis), None
        if earlier is not None and earlier.model is walk.model:
            walk.take_over(earlier)
        else:
            walk.read(lattice, analysis.words)
        ranking = walk.ranking()
        entries = ranking_entries(analysis, lattice, ranking)
        roles = role_entries(walk) if "held" in analysis.record else {}
        return analysis.extended(entries | roles, lattice=lattice, ranking=ranking)

    def set_annotations(
        self, sentences: Sequence[store.Stored], analyses: Sequence[Analysis]
    ) -> None:
        for stored, analysis in zip(sentences, analyses):
            store.put(stored.tokens, analysis)
            if "tag" in analysis.record.get("owned", ()):
                set_tags(stored.tokens, analysis.tags or ())

    def _parse_again(self, analysis: Analysis) -> Lattice:
        """A record keeps too little of a lattice for us, but names the network that made it."""
        if own := self.earlier("pltag_parser", even_disabled=True):
            own.require_weights()
        if (search := search_again(analysis.record.get("search"))) is None:
            raise PipelineError(
                "this sentence was saved without the lattice that the reranker needs: run both "
                "in one pipeline, or set hindsight = true for 'pltag_parser'"
            )
        search.extend(analysis.words)
        return search.lattice()

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Optional[Language] = None,  # noqa: UP045 (config validation needs Optional)
        head_rules: Union[str, Path] = "english",  # noqa: UP007
        groups: Optional[list[str]] = None,  # noqa: UP045
        epochs: int = EPOCHS,
        blocks: Sequence[str] = (),
        role_vote: float = 0.0,
    ) -> None:
        """Train on the held-out parses that the examples start from.

        Without `groups` it takes every group, or with no labeller those that need no roles.
        `blocks` are folders of more parsed sentences, which are learnt from once, beforehand.
        `role_vote` is what the log probability of a finished tree's frames counts for.
        """
        pairs = [(gold, parse) for gold, parse in gold_and_parsed(get_examples()) if parse]
        if not pairs:
            if self.keeps_shipped_weights(get_examples):
                return
            raise InputError("the reranker trains on held-out parses: set the corpus's `parsed`")
        labeler = self._labeler()
        if groups is None:
            groups = [group for group in GROUPS if labeler or group not in ROLE_GROUPS]
        groups = [group for group in groups if group != "hindsight"]  # older configs name it
        group_mask(groups)  # a misspelt name should not wait for the beams
        if not labeler and ROLE_GROUPS.intersection(groups):
            raise PipelineError(f"role features need a trained 'isrl_labeler' before '{self.name}'")
        model = labeler.role_model if labeler else without_roles(HeadRules.load(head_rules))
        beams = collect_beams([gold for gold, _ in pairs], [parse for _, parse in pairs], model)
        more = (
            add_beams(Beams(), [(g.tree, p.lattice) for g, p in block if p and g.tree], model)
            for block in read_blocks(blocks)
        )
        self.weights = train_reranker(beams, groups, epochs, more)
        self.weights.role_vote = role_vote
        self._plain_model, self.has_weights = None if labeler else model, True

    def dump(self) -> dict[str, Any]:
        rules = self._plain_model and asdict(self._plain_model.symbols.rules)
        return dump_weights(self.weights) | {"rules": rules}

    def restore(self, state: dict[str, Any]) -> None:
        self.weights = restore_weights(state)
        self._plain_model = state["rules"] and without_roles(HeadRules(**state["rules"]))

    def _labeler(self) -> IncrementalLabeler | None:
        """A disabled labeller still lends its model, so that the trees stay as good."""
        return self.earlier("isrl_labeler", even_disabled=True)
