"""Fitting the role model's classifiers with scikit-learn, one stage after another."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ..frames import Frame
from ..linear.maxent import fit_maxent
from ..linear.online import Examples
from ..linear.packing import largest
from ..linear.table import WeightTable
from ..propbank.rolesets import Rolesets
from ..sentences import Sentence
from .arguments import ArgumentSpans
from .encoding import Encoded
from .inference import repeatable_roles
from .lexicon import Occurrence, PredicateLexicon
from .predicates import add_predicate_examples, add_sense_examples
from .roles import CascadeModel, Tables, encode
from .spans import add_span_examples

# How many weights each table keeps, which bounds the model's size.
_SIZES = {
    "predicates": 40_000,
    "senses": 70_000,
    "edges": 20_000,
    "pruner": 20_000,
    "roles": 240_000,
}
_LEXICON_FOLDS = 5
_TREELESS_EVERY = 2  # one in so many sentences with a tree is also learnt without it
_RARE_ROLE = 1 / 5000  # of all arguments; each role costs training time, however rare it is

_Parsed = Sequence[tuple[Sentence, Encoded]]


def fit_roles(corpus: Sequence[Sequence[Sentence]], rolesets: Rolesets) -> CascadeModel:
    """Each sentence comes with the right frames, as parsed without a tree and perhaps with one."""
    frames = [frame for versions in corpus for frame in versions[0].frames or ()]
    parses = [
        parse
        for i, versions in enumerate(corpus)
        for parse in (versions[-1:] if i % _TREELESS_EVERY else versions)
    ]
    counts = Counter(arg.role for frame in frames for arg in frame.args)
    roles = ["", *(role for role, n in counts.most_common() if n >= _RARE_ROLE * counts.total())]
    lexicon = PredicateLexicon.fit(_occurrences(parses), rolesets)
    parsed = [(sentence, encode(sentence)) for sentence in parses]
    edges = _fit_edges(parsed)
    tables = Tables(
        _fit_predicates(parsed, rolesets),
        _fit_senses(parsed, lexicon),
        edges,
        *_fit_arguments(parsed, lexicon, edges, roles),
    )
    kept = Tables(*(largest(table, _SIZES[name]) for name, table in tables._asdict().items()))
    return CascadeModel(lexicon, roles, repeatable_roles(frames), kept)


def _fit(examples: Examples, n_labels: int, **options: Any) -> WeightTable:
    keys, offsets, labels = examples.arrays()
    return fit_maxent(keys, offsets, labels, n_labels, **options)


def _occurrences(parses: Iterable[Sentence]) -> Iterator[Occurrence]:
    for sentence in parses:
        senses = {frame.predicate: frame.sense for frame in sentence.frames or ()}
        for i, (lemma, tag) in enumerate(zip(sentence.lemmas or (), sentence.tags or ())):
            yield lemma, tag, senses.get(i)


def _frames(parsed: _Parsed) -> Iterator[tuple[Sentence, Encoded, Frame]]:
    return ((s, encoded, frame) for s, encoded in parsed for frame in s.frames or ())


def _fit_predicates(parsed: _Parsed, rolesets: Rolesets) -> WeightTable:
    """A sentence's evidence comes from the other folds, or every predicate would be a known one."""
    examples = Examples()
    size = len(parsed) // _LEXICON_FOLDS + 1
    for start in range(0, len(parsed), size):
        others = [*parsed[:start], *parsed[start + size :]] or parsed
        lexicon = PredicateLexicon.fit(_occurrences(sentence for sentence, _ in others), rolesets)
        for sentence, encoded in parsed[start : start + size]:
            evidence = lexicon.evidence(sentence.lemmas or (), sentence.tags or ())
            predicates = {frame.predicate for frame in sentence.frames or ()}
            add_predicate_examples(encoded, evidence, predicates, examples)
    return _fit(examples, 1, c=0.2, smallest=0.04)


def _fit_senses(parsed: _Parsed, lexicon: PredicateLexicon) -> WeightTable:
    examples = Examples()
    for sentence, encoded, frame in _frames(parsed):
        lemmas, tags = sentence.lemmas or [], sentence.tags or []
        options = lexicon.options(lemmas[frame.predicate], tags[frame.predicate])
        if len(options) > 1:
            add_sense_examples(encoded, frame.predicate, options, frame.sense, examples)
    return _fit(examples, 1, c=0.2, smallest=0.05)


def _fit_edges(parsed: _Parsed) -> WeightTable:
    examples = Examples()
    for _, encoded, frame in _frames(parsed):
        for arg in frame.args:
            add_span_examples(encoded, frame.predicate, arg.start, arg.end, examples)
    return _fit(examples, 1, c=0.1, smallest=0.03)


def _fit_arguments(
    parsed: _Parsed, lexicon: PredicateLexicon, edges: WeightTable, roles: Sequence[str]
) -> tuple[WeightTable, WeightTable]:
    """The pruner, and the role classifier for the candidates that it leaves."""
    numbers = {role: i for i, role in enumerate(roles)}
    found = [
        (
            ArgumentSpans(encoded, frame.predicate, lexicon.option(frame.sense), edges),
            {(arg.start, arg.end): numbers.get(arg.role, 0) for arg in frame.args},
        )
        for _, encoded, frame in _frames(parsed)
    ]
    examples = Examples()
    for candidates, right in found:
        candidates.add_pruning_examples(right, examples)
    pruner = _fit(examples, 1, c=0.1, min_count=5, smallest=0.05)
    examples = Examples()
    for candidates, right in found:
        candidates.prune(pruner)
        candidates.add_role_examples(right, examples)
    return pruner, _fit(examples, len(roles), c=0.3, epochs=6, min_count=3, smallest=0.04)
