"""The `mst_parser` component."""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Optional

import numpy as np
from spacy.attrs import DEP, HEAD, SENT_START
from spacy.language import Language
from spacy.parts_of_speech import IDS
from spacy.pipeline import Sentencizer
from spacy.tokens import Doc, Token
from spacy.training import Example

from ..analysis import Analysis
from ..cascade.dependency_model import DependencyModel
from ..english.clearnlp import as_clearnlp
from ..english.contractions import lemmas_in_context
from ..errors import InputError, PipelineError
from ..parser.model.states import states_of
from ..sentences import MAX_SENTENCE_LENGTH, WORD_LABELS, Sentence, warn_of_split
from ..trees import Tree
from . import store
from .base import Component
from .lessons import ParsedGold, paired, read_blocks
from .migrations import add_analyser, add_network
from .noun_chunks import supply_noun_chunks

if TYPE_CHECKING:
    from ..cascade.dependency_training import Case

_ROOT, _UNSPECIFIED = "ROOT", "dep"  # spaCy's labels for a sentence's top word, and for white space


class MSTParser(Component):
    """Dependencies, with tags, lemmas, UPOS and features. See docs/reference/components.md."""

    factory = "mst_parser"
    migrations = (add_analyser, add_network)
    settings = ("relabel", "projective", "overwrite", "scheme")
    is_compressed = True
    _dependency_model: DependencyModel

    def __init__(
        self,
        nlp: Language,
        name: str,
        *,
        relabel: bool = True,
        projective: bool = True,
        overwrite: bool = False,
        scheme: str = "ud",
        scorer: Any = None,
    ):
        super().__init__(nlp, name, scorer)
        self.relabel, self.projective, self.overwrite = relabel, projective, overwrite
        if scheme not in ("ud", *["clearnlp"] * (nlp.lang == "en")):
            raise PipelineError(
                f"'{name}' has no scheme {scheme!r}: use 'ud' or, for English, 'clearnlp'"
            )
        self.scheme = scheme
        supply_noun_chunks(nlp.vocab)

    @property
    def dependency_model(self) -> DependencyModel:
        self.require_weights()
        return self._dependency_model

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(self._dependency_model.labels) if self.has_weights else ()

    def __call__(self, doc: Doc) -> Doc:
        self.require_weights()
        owned = store.owned_attributes(doc)
        sentences = recorded_sentences(doc)
        self.set_annotations(sentences, self.predict([s.analysis for s in sentences]), owned)
        return doc

    def predict(self, analyses: Sequence[Analysis]) -> list[Sentence]:
        parses = list(map(self._parse, analyses))
        for parse in parses if self.nlp.lang == "en" else ():
            parse.lemmas = lemmas_in_context(parse)
        return parses

    def _parse(self, analysis: Analysis) -> Sentence:
        model, words = self.dependency_model, analysis.words
        if network := model.prepare.network:
            analysis.states = states_of(network, words, analysis.states)
        # The network needs no tree, and building one takes time.
        has_tags = network and analysis.is_parsed
        tree, tags = (None, analysis.tags) if has_tags else (plain_tree(analysis), None)
        return model.parse(
            words, tree, tags, analysis.states, relabelling=self.relabel, projective=self.projective
        )

    def set_annotations(
        self, sentences: Sequence[store.Stored], parses: Sequence[Sentence], owned: set[str]
    ) -> None:
        """Fill the records, and those Token attributes that are unset or `owned` by us."""
        if not sentences:
            return
        doc = sentences[0].tokens[0].doc
        supply_noun_chunks(doc)
        analysed = ("pos", "morph") if parses[0].pos else ()
        owned = owned | {
            name
            for name in ("tag", "lemma", "dep", *analysed)
            if self.overwrite or not doc.has_annotation(name.upper())
        }
        for stored, parse in zip(sentences, parses):
            layers = {
                key: layer for key in (*WORD_LABELS, "heads") if (layer := getattr(parse, key))
            }
            store.update(stored, {**layers, "owned": sorted(owned)})
            if "tag" in owned:
                for token, tag in zip(stored.tokens, parse.tags or ()):
                    token.tag_ = tag
            if "lemma" in owned:
                for token, lemma in zip(stored.tokens, parse.lemmas or ()):
                    token.lemma_ = lemma
        if analysed:
            _set_analyses(doc, sentences, parses, owned)
        if "dep" in owned:
            _set_dependencies(
                doc, sentences, map(as_clearnlp, parses) if self.scheme == "clearnlp" else parses
            )

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Optional[Language] = None,  # noqa: UP045 (config validation needs Optional)
        dev: Optional[Callable[..., Any]] = None,  # noqa: UP045
        epochs: int = 4,
        blocks: Sequence[str] = (),
    ) -> None:
        """Fit the whole model. `dev` is a corpus whose errors show which labels are confusable.

        `blocks` are folders of more sentences, which are learnt from once, beforehand.
        """
        from ..cascade.dependency_training import fit_dependencies

        train = [case for case, _ in training_cases(paired(get_examples()))]
        if not train:
            if self.keeps_shipped_weights(get_examples):
                return
            raise InputError(f"'{self.name}' needs training sentences with labelled dependencies")
        held_out = [case for case, _ in training_cases(paired(dev(self.nlp)))] if dev else []
        more = ([case for case, _ in training_cases(block)] for block in read_blocks(blocks))
        lemmas = (
            entry
            for block in read_blocks(blocks)
            for gold, _ in block
            for entry in zip(gold.words, gold.tags or (), gold.lemmas or ())
        )
        model = fit_dependencies(train, held_out, epochs=epochs, more=more, more_lemmas=lemmas)
        # Storing rounds the weights, and the model must not change when it is saved.
        self.restore(model.to_dict())
        self.has_weights = True

    def adapt(self, lessons: Sequence[ParsedGold]) -> None:
        """Learn from dependencies, starting from the weights that it has."""
        from ..cascade.dependency_training import adapt_dependencies

        cases = [case for case, _ in training_cases(lessons)]
        self.restore(adapt_dependencies(self.dependency_model, cases).to_dict())

    def dump(self) -> dict[str, Any]:
        return self._dependency_model.to_dict()

    def restore(self, state: dict[str, Any]) -> None:
        self._dependency_model = DependencyModel.from_dict(state)


def plain_tree(analysis: Analysis) -> Tree | None:
    """The parser's tree, or a treebank's as the parser would give it."""
    tree = analysis.tree
    return tree if tree is None or analysis.is_parsed else tree.plain()


def training_cases(sentences: Iterable[ParsedGold]) -> "list[tuple[Case, Analysis]]":
    """Each gold sentence that has dependencies, with its parse's tree."""
    from ..cascade.dependency_training import Case

    cases = []
    for gold, parse in sentences:
        if gold.heads and gold.deps:
            tags = gold.tags or ["X"] * len(gold.words)
            layers = tags, gold.lemmas or gold.words, gold.heads, gold.deps
            tree = plain_tree(parse) if parse else None
            cases.append((Case(gold.words, *layers, tree, gold.pos, gold.morphs), gold))
    return cases


def recorded_sentences(doc: Doc) -> list[store.Stored]:
    """The sentences that have trees, or else new records for the Doc's own sentences."""
    try:
        found = store.sentences_in_progress(doc)
    except PipelineError:  # retokenised since an earlier run
        found = []
    has_trees = any(s.analysis.is_parsed or "tree" in s.analysis.record for s in found)
    words = sum(len(stored.tokens) for stored in found)
    if has_trees and (words == len(doc) or words == len(store.word_tokens(doc))):
        return found
    pieces = _pieces(doc)
    if pieces == [stored.tokens for stored in found]:
        return found
    # In a Doc joined from parsed and unparsed parts, the parsed ones keep their records.
    kept = {(s.tokens[0].i, len(s.tokens)): s.analysis.record for s in found}
    store.clear(doc)
    return [store.write(tokens, kept.get((tokens[0].i, len(tokens)), {})) for tokens in pieces]


def _pieces(doc: Doc) -> list[list[Token]]:
    """Each sentence's words, in pieces if there are too many."""
    pieces = []
    for start, end in pairwise([*_starts(doc), len(doc)]):
        tokens = store.word_tokens(doc[start:end])
        if len(tokens) > MAX_SENTENCE_LENGTH:
            warn_of_split()
        for first in range(0, len(tokens), MAX_SENTENCE_LENGTH):
            pieces.append(tokens[first : first + MAX_SENTENCE_LENGTH])
    return pieces


def _starts(doc: Doc) -> list[int]:
    """Where sentences start: as the Doc says, or else after final punctuation and blank lines."""
    if doc.has_annotation("SENT_START"):
        return [i for i, flag in enumerate(doc.to_array(SENT_START).tolist()) if flag == 1 or not i]
    guesses = Sentencizer().predict([doc])[0]
    starts, is_due, has_words = [0], False, False
    for token, is_start in zip(doc, guesses):
        is_due = is_due or is_start or token.text.count("\n") > 1
        if not token.is_space:
            if is_due and has_words:
                starts.append(token.i)
            is_due, has_words = False, True
    return starts


def _set_analyses(
    doc: Doc, sentences: Sequence[store.Stored], parses: Sequence[Sentence], owned: set[str]
) -> None:
    """Where another component has set some, the tokens that it left are filled."""
    found = {
        token.i: analysis
        for stored, parse in zip(sentences, parses)
        for token, *analysis in zip(stored.tokens, parse.pos or (), parse.morphs or ())
    }
    for token in doc:
        part, bundle = found.get(token.i, ("SPACE", ""))
        if "pos" in owned or not token.pos:
            token.pos = IDS.get(part, IDS["X"])
        if "morph" in owned or not token.has_morph():
            token.set_morph(bundle)  # type: ignore[attr-defined]  # not in spaCy's stubs


def _set_dependencies(
    doc: Doc, sentences: Sequence[store.Stored], parses: Iterable[Sentence]
) -> None:
    """spaCy reads sentences off the heads, so each of the Doc's must get exactly one root."""
    heads: list[int | None] = [None] * len(doc)  # None for white space
    deps = [_UNSPECIFIED] * len(doc)
    for stored, parse in zip(sentences, parses):
        places = [token.i for token in stored.tokens]
        for i, head, dep in zip(places, parse.heads or (), parse.deps or ()):
            heads[i], deps[i] = (places[head], dep) if head >= 0 else (-1, _UNSPECIFIED)
    starts = _starts(doc)
    if not doc.has_annotation("SENT_START"):
        starts = [0, *(stored.tokens[0].i for stored in sentences[1:])]
    offsets = []
    for start, end in pairwise([*starts, len(doc)]):
        words = [(i, above) for i in range(start, end) if (above := heads[i]) is not None]
        root = next((i for i, head in words if not start <= head < end), start)
        deps[root] = _ROOT
        nearest = words[0][0] if words else root
        for i in range(start, end):
            above = heads[i]
            if above is None:
                offsets.append(nearest - i)
            else:
                offsets.append((above if start <= above < end else root) - i)
                nearest = i
    columns: Any = np.empty((len(doc), 2), "uint64")
    columns[:, 0] = np.array(offsets, "int64").view("uint64")
    columns[:, 1] = list(map(doc.vocab.strings.add, deps))
    doc.from_array([HEAD, DEP], columns)
