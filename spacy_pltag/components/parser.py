"""The `pltag_parser` component."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Optional, Union

import numpy as np
from spacy.attrs import SENT_START
from spacy.language import Language
from spacy.tokens import Doc, Token
from spacy.training import Example
from thinc.api import Model, Optimizer

from ..analysis import Analysis, draft_entries, lattice_entries, parser_entries
from ..errors import InputError, PipelineError
from ..grammar.heads import HeadRules
from ..parser.boundaries.finder import Draft, SentenceFinder
from ..parser.boundaries.judge import Judge, LearntJudge
from ..parser.context import Context
from ..parser.foresight import Foresight
from ..parser.model.first_format import add_slots
from ..parser.model.scorer import Scorer
from ..parser.model.word_classes import drop_spelling_counts
from ..parser.reading.predictors import search_entries
from ..parser.search import Search
from . import handover, store
from .base import Component
from .lessons import ParsedGold
from .migrations import share_network
from .noun_chunks import supply_noun_chunks
from .registered import parser_network

if TYPE_CHECKING:
    from ..parser.model.trainer import Trainer
    from .gold_derivations import GoldDerivations

# A key of `Doc.user_data`, which the parser removes: the words of a longer text before the Doc.
WORDS_BEFORE = "pltag_words_before"


class Preset(NamedTuple):
    beam: int
    threshold: float
    repairs: bool = True  # a finished sentence, by a second search


PRESETS = {
    "fast": Preset(8, 5.0, repairs=False),
    "balanced": Preset(48, 7.0),
    "accurate": Preset(256, 11.0),
}


class Parsed(NamedTuple):
    """A sentence's words, its finished search, and the others that some were first taken for."""

    tokens: list[Token]
    words: list[str]
    search: Search
    drafts: Sequence[Draft]


class PLTAGParser(Component):
    """Parses and tags from left to right. docs/reference/components.md describes the settings."""

    factory = "pltag_parser"
    migrations = (add_slots, drop_spelling_counts, share_network)
    settings = ("preset", "beam", "threshold", "k_best", "overwrite", "hindsight", "sizes")
    rules, judge, spoken_share, breaks_need_space = HeadRules(), Judge(), 0.0, True
    _has_gradients = False
    _network: Scorer | None = None
    _trainer: "Trainer | None" = None
    _derivations: "GoldDerivations | None" = None

    def __init__(
        self,
        nlp: Language,
        name: str,
        model: Model[Any, Any],
        *,
        preset: str = "balanced",
        beam: int | None = None,
        threshold: float | None = None,
        k_best: int = 5,
        overwrite: bool = False,
        hindsight: bool | None = None,
        scorer: Any = None,
    ):
        super().__init__(nlp, name, scorer)
        self.model = model
        self.preset, self.beam, self.threshold = preset, beam, threshold
        self.k_best, self.overwrite, self.hindsight = k_best, overwrite, hindsight
        self._limits()
        supply_noun_chunks(nlp.vocab)

    @property
    def sizes(self) -> tuple[int, ...]:
        """Of the network that `initialize` would make."""
        return self.model.attrs["sizes"]

    @sizes.setter
    def sizes(self, sizes: tuple[Any, ...]) -> None:
        self.model = parser_network(*sizes)

    @property
    def is_trainable(self) -> bool:
        return True

    @property
    def network(self) -> Scorer:
        self.require_weights()
        if self._network is None:
            assert self._trainer is not None
            self._network = self._trainer.scorer()
        return self._network

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(self.network.grammar.tags) if self.has_weights else ()

    def search(self) -> Search:
        """A search over a new sentence."""
        beam, threshold, repairs = self._limits()
        return Search(self.network, beam, threshold, True, repairs)

    def finder(self) -> SentenceFinder:
        """A reader of a new text."""
        return SentenceFinder(self.search(), self.judge, self.breaks_need_space)

    def __call__(self, doc: Doc) -> Doc:
        self.set_annotations(doc, self.predict([doc])[0])
        return doc

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        for batch in handover.batches(handover.pulled(stream, self), batch_size):
            done, followers = [], self._followers()
            for doc, sentences in zip(batch, self.predict(batch) if batch else ()):
                try:
                    # A Doc with another vocabulary is in a pipeline that we know nothing of.
                    self.set_annotations(doc, sentences, followers * (doc.vocab is self.vocab))
                    done.append(doc)
                except Exception as error:
                    yield from done
                    done = []
                    self.get_error_handler()(self.name, self, [doc], error)
            yield from done

    def predict(self, docs: Sequence[Doc]) -> list[Iterator[Parsed]]:
        """Each Doc's sentences, to be taken in order. The network reads several at once."""
        blank = self.search()
        foresight = Foresight(blank)

        def sentences(
            tokens: list[Token], first: int, words: list[str], *rest: Any
        ) -> Iterator[Parsed]:
            finder, start = SentenceFinder(blank, self.judge, self.breaks_need_space), 0
            for length, search, drafts in finder.read(foresight, first, words, *rest):
                end = start + length
                yield Parsed(tokens[start:end], words[start:end], search, drafts)
                start = end

        texts = [_words(doc, self._presets(doc)) for doc in docs]
        return [sentences(tokens, foresight.add(*text), *text) for tokens, *text in texts]

    def set_annotations(
        self, doc: Doc, sentences: Iterable[Parsed], followers: Sequence[Any] = ()
    ) -> None:
        """`followers` are none, or the labeller and the reranker, whose work is then done too."""
        owned = store.owned_attributes(doc)
        sets_tags = self.overwrite or "tag" in owned or not doc.has_annotation("TAG")
        shared = {"k_best": self.k_best, "owned": sorted({*owned, "tag"} if sets_tags else owned)}
        # Finish every search first, so that an error leaves the Doc as it was.
        context, results = Context(doc.user_data.pop(WORDS_BEFORE, ())), []
        for tokens, words, search, drafts in sentences:
            measures = context.read_sentence(words, search, drafts)
            analysis = self._finish(words, search, measures, drafts, bool(followers))
            results.append((tokens, followers[1].predict([analysis])[0] if followers else analysis))
        store.clear(doc)
        supply_noun_chunks(doc)
        handover.note_visit(doc, self, *followers)
        handover.begin(doc)
        for tokens, analysis in results:
            stored = store.write(tokens, shared, analysis)
            if sets_tags:
                set_tags(tokens, stored.analysis.tags or ())
        _set_sentence_starts(doc, [tokens for tokens, _ in results], self._presets(doc))

    def _finish(
        self,
        words: list[str],
        search: Search,
        measures: Sequence[bytes],
        drafts: Sequence[Draft],
        is_followed: bool,
    ) -> Analysis:
        """With its whole lattice live, whatever the record keeps of it."""
        lattice, live = search.lattice(), {}
        entries = search_entries(search, measures[0]) | {"reanalyses": lattice.reanalyses.tobytes()}
        if is_followed:  # the reranker writes the paths, and fills in the labeller's entries
            entries["held"] = b""
        elif self.hindsight:
            entries |= lattice_entries(lattice)
        else:
            paths, live["best"] = parser_entries(lattice, self.k_best)
            entries |= paths
        others = [
            self._finish(own_words, own, [table], (), is_followed).extended(
                {"draft": own_words, "shift": shift, "reported": reported}
            )
            for (own_words, shift, reported, own), table in zip(drafts, measures[1:])
        ]
        entries |= draft_entries(others)
        return Analysis(words, {}).extended(
            entries, lattice=lattice, states=lattice.states, ranking=None, drafts=others, **live
        )

    def _followers(self) -> list[Any]:
        """The labeller and the reranker, if a Doc is sure to go straight on to both."""
        waiting, pipeline = list(handover.waiting()[:2]), [pipe for _, pipe in self.nlp.pipeline]
        is_next = any(pipeline[i : i + 3] == [self, *waiting] for i in range(len(pipeline)))
        are_both = [one.factory for one in waiting] == ["isrl_labeler", "pltag_reranker"]
        return waiting if is_next and are_both and not self.hindsight else []

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Optional[Language] = None,  # noqa: UP045 (config validation needs Optional)
        head_rules: Union[str, Path] = "english",  # noqa: UP007
        vectors: Union[str, Path, None] = None,  # noqa: UP007
        word_classes: int = 150,
        spoken_share: float = 0.0,
    ) -> None:
        """Extract a grammar and start a new network. Without any trees, keep the shipped one."""
        from ..parser.model.trainer import Trainer
        from .gold_derivations import GoldDerivations

        derivations = GoldDerivations(HeadRules.load(head_rules), spoken_share)
        counts = derivations.count(get_examples())
        if not counts.uses:
            if self.keeps_shipped_weights(get_examples):
                return
            raise InputError(
                "no training sentence has a tree: make the corpus with `pltag convert`"
            )
        trainer = Trainer.start(counts, self.sizes, vectors, _seed(), word_classes)
        self.take_trainer(trainer, derivations.rules, spoken_share)
        self._derivations = derivations

    def take_trainer(self, trainer: "Trainer", rules: HeadRules, spoken_share: float) -> None:
        """Parse with its weights as they now are."""
        self._trainer, self._network, self._derivations = trainer, None, None
        self.rules, self.spoken_share, self.judge = rules, spoken_share, Judge()
        self.breaks_need_space = self.vocab.writing_system.get("has_letters", True)
        self.has_weights = True

    def update(
        self,
        examples: Iterable[Example],
        *,
        drop: float = 0.0,
        sgd: Optimizer | None = None,
        losses: dict[str, float] | None = None,
    ) -> dict[str, float]:
        from ..parser.model.trainer import Trainer
        from .gold_derivations import GoldDerivations

        losses = {} if losses is None else losses
        losses.setdefault(self.name, 0.0)
        trainer = self._trainer = self._trainer or Trainer.resume(self.network)
        self._derivations = self._derivations or GoldDerivations(self.rules, self.spoken_share)
        if sentences := self._derivations.number(examples, trainer.vectoriser):
            batch = trainer.vectoriser.batch(sentences)
            parts = trainer.add_gradients(batch, drop, np.random.default_rng(_seed()))
            self._has_gradients = True
            losses[self.name] += parts["tags"] + parts["classes"] + parts["actions"]
        if sgd:
            self.finish_update(sgd)
        return losses

    def adapt(self, lessons: Sequence[ParsedGold]) -> Counter[str]:
        """Learn from trees, or tags alone. Returns what became of the sentences."""
        from ..parser.model.tuning import tuned

        pairs = [(gold.to_sentence(), parse.to_sentence()) for gold, parse in lessons if parse]
        self._network, fates = tuned(self.network, self.rules, self.spoken_share, pairs)
        self._trainer = self._derivations = None
        return fates

    def finish_update(self, sgd: Optimizer) -> None:
        if self._trainer is not None and self._has_gradients:
            self._trainer.update(sgd)
            self._network, self._has_gradients = None, False

    def use_params(self, params: dict[Any, Any]) -> Iterator[None]:
        """A bare generator, which is what `Language.use_params` drives."""
        if self._trainer is None:
            yield
            return
        try:
            with self._trainer.using(params):
                self._network = None
                yield
        finally:
            self._network = None

    def dump(self) -> dict[str, Any]:
        return {
            "network": self.network,
            "rules": asdict(self.rules),
            "spoken_share": self.spoken_share,
            "breaks_need_space": self.breaks_need_space,
            "judge": self.judge.to_dict() if isinstance(self.judge, LearntJudge) else None,
        }

    def restore(self, state: dict[str, Any]) -> None:
        self._network, self._trainer, self._derivations = state["network"], None, None
        self.rules, self.spoken_share = HeadRules(**state["rules"]), state["spoken_share"]
        self.breaks_need_space = state["breaks_need_space"]
        self.judge = LearntJudge.from_dict(state["judge"]) if state.get("judge") else Judge()

    def _limits(self) -> Preset:
        if self.preset not in PRESETS:
            raise PipelineError(f"no preset {self.preset!r}: choose from {', '.join(PRESETS)}")
        preset = PRESETS[self.preset]
        beam = preset.beam if self.beam is None else self.beam
        threshold = preset.threshold if self.threshold is None else self.threshold
        if not (1 <= beam <= 10_000 and threshold >= 0 and self.k_best >= 1):
            raise PipelineError("beam must be 1 to 10,000, threshold 0 or more, k_best 1 or more")
        return Preset(beam, threshold, preset.repairs)

    def _presets(self, doc: Doc) -> list[int]:
        """For each token, 1 if it must start a sentence, -1 if it must not, and 0 if we decide."""
        if self.overwrite and not doc.has_annotation("DEP"):
            return [0] * len(doc)
        return doc.to_array(SENT_START).view("int64").tolist()


def _words(doc: Doc, presets: list[int]) -> tuple[list[Token], list[str], list[str], list[Any]]:
    """The tokens that are words, their texts, the gap before each, and which start sentences."""
    tokens, words, gaps, starts, gap, is_marked = [], [], [], [], "", False
    for token, preset in zip(doc, presets):
        is_marked = is_marked or preset > 0
        if token.is_space:
            gap += token.text
            continue
        tokens.append(token)
        words.append(token.text)
        gaps.append(gap)
        starts.append(is_marked if is_marked or preset else None)
        gap, is_marked = token.whitespace_, False
    return tokens, words, gaps, starts


def _seed() -> int:
    """One that follows from the seed that spaCy sets."""
    return np.random.randint(1 << 31)


def set_tags(tokens: Iterable[Token], tags: Iterable[str]) -> None:
    for token, tag in zip(tokens, tags):
        token.tag_ = tag


def _set_sentence_starts(doc: Doc, sentences: list[list[Token]], presets: list[int]) -> None:
    """Fill in what was not preset. White space stays with the sentence before it, or the first."""
    if 0 in presets and not doc.has_annotation("DEP"):
        flags = [1, *(preset or -1 for preset in presets[1:])]
        for before, tokens in pairwise(sentences):
            if 1 not in presets[before[-1].i + 1 : tokens[0].i]:
                flags[tokens[0].i] = presets[tokens[0].i] or 1
        column: Any = np.array(flags, "int64").view("uint64")
        doc.from_array(["SENT_START"], column)
