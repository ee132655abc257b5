"""Fitting the role model's classifiers, one stage after another."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from ..frames import Frame
from ..roles.rolesets import Rolesets
from ..scoring.linear.fitting import Fitter
from ..scoring.linear.online import Examples
from ..scoring.linear.table import WeightTable
from ..sentences import Sentence
from .argument_classifier import ArgumentSpans
from .encoding import Encoded
from .inference import repeatable_roles
from .lemma_facts import Occurrence, PredicateLexicon
from .predicates import add_predicate_examples, add_sense_examples
from .role_model import CascadeModel, Tables, encode
from .spans import add_span_examples

# `size` is how many weights a table keeps, which bounds the model's size.
FITTING: dict[str, dict[str, Any]] = {
    "predicates": {"size": 40_000, "c": 0.2, "smallest": 0.04},
    "senses": {"size": 70_000, "c": 0.2, "smallest": 0.05},
    "edges": {"size": 20_000, "c": 0.1, "smallest": 0.03},
    "pruner": {"size": 20_000, "c": 0.1, "min_count": 5, "smallest": 0.05},
    "roles": {"size": 240_000, "c": 0.3, "epochs": 6, "min_count": 3, "smallest": 0.04},
}
_LEXICON_FOLDS = 5
_TREELESS_EVERY = 2  # one in so many sentences with a tree is also learnt without it
_RARE_ROLE = 1 / 5000  # of all arguments; each role costs training time, however rare it is

_Parsed = Sequence[tuple[Sentence, Encoded]]
_Candidates = Iterator[tuple[ArgumentSpans, dict[tuple[int, int], int]]]


def fit_roles(
    corpus: Sequence[Sequence[Sentence]],
    rolesets: Rolesets,
    more: Iterable[Sequence[Sentence]] = (),
    more_gold: Iterable[Any] = (),
) -> CascadeModel:
    """Each sentence comes with the right frames, as parsed without a tree and perhaps with one.

    `more` has blocks of other parses, which are learnt from once, first. `more_gold` has the same
    sentences as annotated, for the lexicon.
    """
    frames = [frame for versions in corpus for frame in versions[0].frames or ()]
    parses = [
        parse
        for i, versions in enumerate(corpus)
        for parse in (versions[-1:] if i % _TREELESS_EVERY else versions)
    ]
    counts = Counter(arg.role for frame in frames for arg in frame.args)
    roles = ["", *(role for role, n in counts.most_common() if n >= _RARE_ROLE * counts.total())]
    elsewhere = Counter(_occurrences(gold for gold in more_gold if gold.frames is not None))
    lexicon = PredicateLexicon.fit(Counter(_occurrences(parses)) + elsewhere, rolesets)
    fitters = {n: Fitter(len(roles) if n == "roles" else 1, **o) for n, o in FITTING.items()}
    parsed = [(sentence, encode(sentence)) for sentence in parses]
    for _, encoded, frame in _frames(parsed):
        for arg in frame.args:
            add_span_examples(
                encoded, frame.predicate, arg.start, arg.end, fitters["edges"].examples
            )
    edges = fitters.pop("edges").fit()
    for candidates, right in _candidates(parsed, lexicon, edges, roles):
        candidates.add_pruning_examples(right, fitters["pruner"].examples)
    pruner = fitters.pop("pruner").fit()

    def add_examples(part: _Parsed, known: PredicateLexicon) -> None:
        _add_predicates(part, known, fitters["predicates"].examples)
        _add_senses(part, lexicon, fitters["senses"].examples)
        _add_roles(_candidates(part, lexicon, edges, roles), pruner, fitters["roles"].examples)

    for block in more:
        add_examples([(sentence, encode(sentence)) for sentence in block], lexicon)
        for fitter in fitters.values():
            fitter.absorb()
    # A sentence's evidence comes from the other folds, or every predicate would be a known one.
    size = len(parsed) // _LEXICON_FOLDS + 1
    for start in range(0, len(parsed), size):
        others = Counter(_occurrences([*parses[:start], *parses[start + size :]] or parses))
        add_examples(
            parsed[start : start + size], PredicateLexicon.fit(others + elsewhere, rolesets)
        )
    tables = Tables(edges=edges, pruner=pruner, **{n: f.fit() for n, f in fitters.items()})
    return CascadeModel(lexicon, roles, repeatable_roles(frames), tables)


def adapt_roles(model: CascadeModel, parses: Sequence[Sentence]) -> CascadeModel:
    """Trained further on parses with the right frames. Its lexicon stays the same."""
    tables, lexicon, parsed = model.tables, model.lexicon, [(s, model.encode(s)) for s in parses]
    names = "predicates", "senses", "roles"
    fitters = {name: Fitter.resume(getattr(tables, name)) for name in names}
    _add_predicates(parsed, lexicon, fitters["predicates"].examples)
    _add_senses(parsed, lexicon, fitters["senses"].examples)
    candidates = _candidates(parsed, lexicon, tables.edges, model.roles)
    _add_roles(candidates, tables.pruner, fitters["roles"].examples)
    return replace(model, tables=tables._replace(**{n: f.fit() for n, f in fitters.items()}))


def _occurrences(parses: Iterable[Sentence]) -> Iterator[Occurrence]:
    for sentence in parses:
        senses = {frame.predicate: frame.sense for frame in sentence.frames or ()}
        for i, (lemma, tag) in enumerate(zip(sentence.lemmas or (), sentence.tags or ())):
            yield lemma, tag, senses.get(i)


def _frames(parsed: _Parsed) -> Iterator[tuple[Sentence, Encoded, Frame]]:
    return ((s, encoded, frame) for s, encoded in parsed for frame in s.frames or ())


def _add_predicates(parsed: _Parsed, lexicon: PredicateLexicon, examples: Examples) -> None:
    for sentence, encoded in parsed:
        evidence = lexicon.evidence(sentence.lemmas or (), sentence.tags or ())
        predicates = {frame.predicate for frame in sentence.frames or ()}
        add_predicate_examples(encoded, evidence, predicates, examples)


def _add_senses(parsed: _Parsed, lexicon: PredicateLexicon, examples: Examples) -> None:
    for sentence, encoded, frame in _frames(parsed):
        lemmas, tags = sentence.lemmas or [], sentence.tags or []
        lemma, tag = lemmas[frame.predicate], tags[frame.predicate]
        options = lexicon.options(lemma, tag)
        if len(options) > 1:
            evidence = lexicon.evidence([lemma], [tag])[0] or 1
            add_sense_examples(encoded, frame.predicate, evidence, options, frame.sense, examples)


def _add_roles(frames: _Candidates, pruner: WeightTable, examples: Examples) -> None:
    for candidates, right in frames:
        candidates.prune(pruner)
        candidates.add_role_examples(right, examples)


def _candidates(
    parsed: _Parsed, lexicon: PredicateLexicon, edges: WeightTable, roles: Sequence[str]
) -> _Candidates:
    """Each frame's possible arguments, and the numbers of the right ones' roles."""
    numbers = {role: i for i, role in enumerate(roles)}
    for _, encoded, frame in _frames(parsed):
        right = {(arg.start, arg.end): numbers.get(arg.role, 0) for arg in frame.args}
        yield ArgumentSpans(encoded, frame.predicate, lexicon.option(frame.sense), edges), right
