"""The `srl_cascade` component."""

import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Optional, Union

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from ..analysis import Analysis, frame_entries
from ..cascade.role_model import CascadeModel, InferenceSettings
from ..errors import InputError, PipelineError
from ..frames import Frame
from ..roles.rolesets import Rolesets
from ..sentences import Sentence
from . import store
from .base import Component
from .lessons import ParsedGold, completion, paired, read_blocks
from .migrations import add_network, keep_span_heads
from .mst_parser import plain_tree, training_cases

MODES = ("fallback", "only")
INFERENCES = ("ilp", "simple")
# These would overwrite the cascade's frames if they ran after it.
_INCREMENTAL = ("pltag_parser", "isrl_labeler", "pltag_reranker")


class SRLCascade(Component):
    """Whole-sentence frames, merged with the labeller's. See docs/reference/components.md."""

    factory = "srl_cascade"
    migrations = (keep_span_heads, add_network)
    settings = ("mode", "inference", "threshold", "trust")
    is_compressed = True
    _role_model: CascadeModel

    def __init__(
        self,
        nlp: Language,
        name: str,
        *,
        mode: str,
        inference: str,
        threshold: float,
        trust: float,
        scorer: Any = None,
    ):
        super().__init__(nlp, name, scorer)
        self.mode, self.inference, self.threshold, self.trust = mode, inference, threshold, trust
        self._settings()

    @property
    def role_model(self) -> CascadeModel:
        self.require_weights()
        return self._role_model

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(self._role_model.roles[1:]) if self.has_weights else ()

    def __call__(self, doc: Doc) -> Doc:
        if doc.vocab is self.nlp.vocab:  # or else it was taken into another pipeline
            self._check_order()
        sentences = store.sentences_in_progress(doc)
        is_parsed = all("heads" in stored.analysis.record for stored in sentences)
        if not is_parsed or (not sentences and store.word_tokens(doc)):
            raise PipelineError(
                f"'{self.name}' needs the dependencies of 'mst_parser', which goes after any "
                f"'pltag_parser': enable it, or nlp.add_pipe('mst_parser', before='{self.name}')"
            )
        self.set_annotations(sentences, self.predict([stored.analysis for stored in sentences]))
        return doc

    def predict(self, analyses: Sequence[Analysis]) -> list[list[Frame]]:
        model, settings = self.role_model, self._settings()
        found = []
        for analysis in analyses:
            merges = self.mode == "fallback" and analysis.complete
            proposed = _labellers(analysis) if merges else None
            found.append(model.label(self._parse(analysis), settings, proposed, analysis.states))
        return found

    def set_annotations(
        self, sentences: Sequence[store.Stored], frames: Sequence[list[Frame]]
    ) -> None:
        for stored, ours in zip(sentences, frames):
            entries = frame_entries(ours)
            if (theirs := _labellers(stored.analysis)) is not None:
                entries["unmerged"] = frame_entries(theirs) | {"merged": _checksum(ours)}
            store.update(stored, entries)

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Optional[Language] = None,  # noqa: UP045 (config validation needs Optional)
        rolesets: Union[str, Path, None] = None,  # noqa: UP007
        folds: int = 2,
        blocks: Sequence[str] = (),
        understood_subjects: bool = False,
    ) -> None:
        """Fit the classifiers on dependencies from `folds` parsers, each blind to its own fold.

        `blocks` are folders of more sentences, which are learnt from once, beforehand, as the
        pipeline's own `mst_parser` parses them. `understood_subjects` is as for `isrl_labeler`.
        """
        from ..cascade.dependency_training import held_out_parses
        from ..cascade.role_training import fit_roles

        known = Rolesets.load(rolesets)
        lessons = completion(known, understood_subjects)
        cases = training_cases(lessons(paired(get_examples())))
        golds = [gold.frames for _, gold in cases]
        if not any(frame.args for frames in golds for frame in frames or ()):
            if self.keeps_shipped_weights(get_examples):
                return
            raise InputError(
                f"'{self.name}' needs training sentences with both dependencies and semantic roles"
            )
        if folds < 2:
            raise PipelineError(f"'{self.name}' needs 2 folds or more, not {folds}")
        parses = held_out_parses([case for case, _ in cases], folds)
        labelled = [
            [replace(parse, frames=frames) for parse in versions]
            for versions, frames in zip(parses, golds)
            if frames is not None
        ]
        golds_too = (gold for block in read_blocks(blocks) for gold, _ in block)
        more = self._parsed_blocks(map(lessons, read_blocks(blocks)))
        model = fit_roles(labelled, known, more, golds_too)
        # Storing rounds the weights, and the model must not change when it is saved.
        self.restore(model.to_dict())
        self.has_weights = True

    def adapt(self, lessons: Sequence[ParsedGold]) -> None:
        """Learn from roles, starting from the weights that it has."""
        from ..cascade.role_training import adapt_roles

        parses = [replace(self._parse(p), frames=gold.frames) for gold, p in lessons if p]
        self.restore(adapt_roles(self.role_model, parses).to_dict())

    def _parsed_blocks(self, blocks: Iterable[Iterable[ParsedGold]]) -> Iterator[list[Sentence]]:
        for block in blocks:
            if (parser := self.earlier("mst_parser", even_disabled=True)) is None:
                raise PipelineError(f"'{self.name}' needs a trained 'mst_parser' to read blocks")
            yield [
                replace(parser.dependency_model.parse(case.words, case.tree), frames=gold.frames)
                for case, gold in training_cases(block)
                if gold.frames is not None
            ]

    def dump(self) -> dict[str, Any]:
        return self._role_model.to_dict()

    def restore(self, state: dict[str, Any]) -> None:
        self._role_model = CascadeModel.from_dict(state)

    def _settings(self) -> InferenceSettings:
        for value, known in (self.mode, MODES), (self.inference, INFERENCES):
            if value not in known:
                raise PipelineError(f"'{self.name}' knows {' and '.join(known)}, not {value!r}")
        if not (0 <= self.threshold <= 1 and 0 <= self.trust <= 1):
            raise PipelineError(f"'{self.name}' needs a threshold and a trust from 0 to 1")
        return InferenceSettings(self.threshold, self.trust, self.inference == "ilp")

    def _check_order(self) -> None:
        is_later = False
        for name, component in self.nlp.pipeline:
            if is_later and getattr(component, "factory", None) in _INCREMENTAL:
                raise PipelineError(
                    f"'{name}' would overwrite the frames of '{self.name}': put 'mst_parser' and "
                    f"'{self.name}' after it"
                )
            is_later = is_later or component is self

    def _parse(self, analysis: Analysis) -> Sentence:
        """A corpus's record may lack tags, lemmas or labels. The network needs no tree."""
        words, record = analysis.words, analysis.record
        return Sentence(
            words,
            record.get("tags") or analysis.tags or ["X"] * len(words),
            None if self.role_model.network else plain_tree(analysis),
            lemmas=record.get("lemmas", words),
            heads=record["heads"],
            deps=record.get("deps", [""] * len(words)),
        )


def _labellers(analysis: Analysis) -> list[Frame] | None:
    """The incremental labeller's own frames, even if they have since been merged with ours."""
    if "held" not in analysis.record or analysis.frames is None:
        return None
    unmerged = analysis.record.get("unmerged")
    if unmerged and unmerged["merged"] == _checksum(analysis.frames):
        return Analysis(analysis.words, unmerged).frames
    return analysis.frames


def _checksum(frames: Sequence[Frame]) -> int:
    """Tells our frames from any that the labeller or the reranker has written since."""
    numbers = [frame.probability for frame in frames]
    numbers += [arg.probability for frame in frames for arg in frame.args]
    return zlib.crc32(str([round(number * 10_000) for number in numbers]).encode())
