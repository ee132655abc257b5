"""Fitting the labeller: its lexicon of candidate roles, then its classifiers."""

import random
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict
from itertools import chain
from typing import Any

from ..frames import Frame
from ..grammar.heads import HeadRules
from ..grammar.oracle import derive
from ..parser.lattice import Lattice
from ..scoring.linear.fitting import Fitter
from ..scoring.linear.table import WeightTable
from ..sentences import Sentence
from .candidates import candidate_examples
from .examples import FrameVersion, frame_versions
from .propagation import RoleModel
from .rolesets import Rolesets
from .symbols import Symbols
from .walk import Walk
from .word_facts import RoleLexicon, count_forms

THRESHOLD = 0.36  # the probability that a role needs; tuned on dev
MIN_ARGUMENT_RATE = 0.01  # a kind of phrase that is an argument less often is no candidate
EARLY_SHARE = 0.25  # of a frame's earlier versions, which would swamp the last ones
FITTING: dict[str, dict[str, Any]] = {
    "predicates": {"size": 80_000, "c": 0.15, "min_count": 3, "smallest": 0.03},
    "identifier": {"size": 350_000, "rate": 0.05, "c": 0.05, "min_count": 5, "smallest": 0.03},
    "labeller": {"size": 500_000, "c": 0.15, "epochs": 6, "min_count": 4, "smallest": 0.05},
    "expectations": {"size": 200_000, "c": 0.05, "epochs": 4, "min_count": 6, "smallest": 0.05},
    "senses": {"size": 200_000, "c": 0.3, "min_count": 3, "smallest": 0.05},
}
_CLASSIFIERS = ("predicates", "identifier", "labeller", "senses")

Blocks = Callable[[], Iterable[Sequence[tuple[Sentence, Lattice]]]]


def train_labeller(
    sentences: Sequence[Sentence],
    parses: Sequence[Lattice | None],
    rules: HeadRules,
    rolesets: Rolesets,
    clusters: tuple[list[str], Any],
    more: Blocks = tuple,
) -> RoleModel:
    """From gold trees with frames and, where given, a held-out parse of the same sentence.

    `more` yields blocks of other sentences with their parses, which are learnt from once, first.
    """
    others = (sentence for block in more() for sentence, _ in block)
    lexicon = RoleLexicon.build(count_forms(chain(sentences, others)), rolesets, clusters)
    symbols = Symbols(rules, lexicon)
    roles = sorted({arg.role for s in sentences for frame in s.frames or () for arg in frame.args})
    ids = {role: index for index, role in enumerate(roles)}
    paths = _paths((pair for pair in zip(sentences, parses) if pair[0].tree), rules)
    word_roles, entries = survey(paths, RoleModel(symbols), ids)

    sizes = {"labeller": max(len(roles), 2)}
    fitters = {name: Fitter(sizes.get(name, 1), **FITTING[name]) for name in _CLASSIFIERS}
    model, chance = RoleModel(symbols, roles, word_roles, entries), random.Random(0)
    for block in more():
        _add_examples(block, model, fitters, chance)
        for fitter in fitters.values():
            fitter.absorb()
    _add_examples(paths, model, fitters, chance)
    tables = {name: fitter.fit() for name, fitter in fitters.items()}
    # A slot on a gold derivation is always filled, so its roles are learnt from parses if possible.
    parsed = [(sentence, parse) for sentence, parse in zip(sentences, parses) if parse]
    model = RoleModel(symbols, roles, word_roles, entries, tables, THRESHOLD)
    return with_expectations(model, parsed or paths)


def with_expectations(model: RoleModel, parses: Sequence[tuple[Sentence, Lattice]]) -> RoleModel:
    """With the lexicon and the classifier for the roles of incomplete triples."""
    ids = {role: index for index, role in enumerate([*model.roles, None])}
    fitter = Fitter(len(ids), **FITTING["expectations"])
    entries, examples = candidate_examples(parses, model)
    for keys, name in examples:
        fitter.examples.append(keys, ids.get(name, len(model.roles)))
    return _with(model, {"expectations": fitter.fit()}, entries)


def _with(model: RoleModel, tables: dict[str, WeightTable], entries: Iterable[Any]) -> RoleModel:
    lexicons = model.symbols, model.roles, model.word_roles, [*model.entries, *entries]
    return RoleModel(*lexicons, model.tables | tables, model.threshold, model.network)


def adapt_labeller(model: RoleModel, pairs: Iterable[tuple[Sentence, Lattice | None]]) -> RoleModel:
    """Trained further on sentences with frames, and their parses. Its lexicons stay the same."""
    fitters = {name: Fitter.resume(model.tables[name]) for name in _CLASSIFIERS}
    _add_examples(_paths(pairs, model.symbols.rules), model, fitters, random.Random(0))
    return _with(model, {name: fitter.fit() for name, fitter in fitters.items()}, ())


def dump_model(model: RoleModel) -> dict[str, Any]:
    return {
        "rules": asdict(model.symbols.rules),
        "lexicon": model.symbols.lexicon.to_dict(),
        "roles": model.roles,
        "word_roles": model.word_roles,
        "entries": model.entries,
        "tables": {name: table.to_dict() for name, table in model.tables.items()},
        "threshold": model.threshold,
        "network": model.network,
    }


def restore_model(state: dict[str, Any]) -> RoleModel:
    symbols = Symbols(HeadRules(**state["rules"]), RoleLexicon.from_dict(state["lexicon"]))
    tables = {name: WeightTable(**arrays) for name, arrays in state["tables"].items()}
    lexicons = symbols, state["roles"], state["word_roles"], state["entries"]
    return RoleModel(*lexicons, tables, state["threshold"], state["network"])


def _paths(
    pairs: Iterable[tuple[Sentence, Lattice | None]], rules: HeadRules
) -> list[tuple[Sentence, Lattice]]:
    """Each sentence with its tree's derivation, and again with its parse."""
    paths = []
    for sentence, parse in pairs:
        if tree := sentence.tree:
            paths.append((sentence, Lattice.of_derivation(derive(tree, rules, sentence.frames))))
        if parse is not None:
            paths.append((sentence, parse))
    return paths


def _add_examples(
    paths: Sequence[tuple[Sentence, Lattice]],
    model: RoleModel,
    fitters: dict[str, Fitter],
    chance: random.Random,
) -> None:
    predicates, identifier, labeller, senses = (fitters[name].examples for name in _CLASSIFIERS)
    ids = {role: index for index, role in enumerate(model.roles)}
    for sentence, version, frame in _versions(paths, model):
        if not version.is_last and chance.random() > EARLY_SHARE:
            continue
        predicates.append(version.predicate_keys(), frame is not None, version.heard_predicate())
        if frame is None:
            continue
        for index, role in enumerate(version.roles(frame, ids, model.word_roles)):
            keys, (odds, scores) = version.argument_keys(index), version.heard_argument(index)
            identifier.append(keys, role is not None, odds)
            if role is not None:
                labeller.append(keys, role, scores)
        choices = model.symbols.lexicon.senses(sentence.words, frame.predicate, version.tag)
        if version.is_last and len(choices) > 1:
            for sense, odds in zip(choices, version.heard_senses(choices)):
                senses.append(version.sense_keys(sense), sense == frame.sense, odds)


def _versions(
    paths: Iterable[tuple[Sentence, Lattice]], model: RoleModel
) -> Iterator[tuple[Sentence, FrameVersion, Frame | None]]:
    for sentence, lattice in paths:
        gold = {frame.predicate: frame for frame in sentence.frames or ()}
        for version in frame_versions(Walk(model).read(lattice, sentence.words)):
            yield sentence, version, gold.get(version.predicate)


def survey(
    paths: Iterable[tuple[Sentence, Lattice]], model: RoleModel, ids: dict[str, int]
) -> tuple[list[str], list[tuple[int, int]]]:
    """The roles that mostly cover a phrase's content head alone, and the role-annotated lexicon.

    That has, for each way that a phrase joins a predicate, a mask of the roles it can have.
    """
    seen: Counter[int] = Counter()
    found: list[tuple[int, str, bool]] = []
    for _, version, frame in _versions(paths, model):
        if frame is not None and version.is_last:
            gold = {(arg.start, arg.end): arg.role for arg in frame.args}
            for start, end, head, key in version.spans():
                seen[key] += 1
                if (role := gold.get((start, end), gold.get((head, head + 1)))) in ids:
                    found.append((key, role, (start, end) in gold))
    fits = Counter((role, is_whole) for _, role, is_whole in found)
    word_roles = [role for role in ids if fits[role, False] > fits[role, True]]
    by_key: defaultdict[int, list[int]] = defaultdict(list)
    for key, role, is_whole in found:
        if is_whole or role in word_roles:
            by_key[key].append(ids[role])
    return word_roles, [
        (key, sum({1 << role % 64 for role in roles}))
        for key, roles in by_key.items()
        if len(roles) >= MIN_ARGUMENT_RATE * seen[key]
    ]
