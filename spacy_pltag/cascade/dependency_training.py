"""Fitting the dependency model, on inputs as noisy as those that it will meet."""

import random
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from math import inf
from typing import Any, NamedTuple

from ..english.lemmas import Lemmatizer
from ..errors import InputError
from ..scoring.linear.fitting import Fitter
from ..scoring.linear.online import Examples, Learner, fit_online
from ..scoring.linear.packing import room_for
from ..scoring.linear.table import WeightTable
from ..sentences import Sentence
from ..trees import Tree
from .analyser import Analyser
from .arcs import ArcParser, Lesson, learn_pruning
from .chunks import Chunker
from .conversion import add_head_examples
from .dependency_model import DependencyModel, Preparer
from .encoding import Encoded
from .tagger import add_tag_examples, tag

# How many weights each table keeps, which bounds the model's size.
_SIZES = {
    "tagger": 100_000,
    "heads": 15_000,
    "pruner": 40_000,
    "arcs": 190_000,
    "labels": 90_000,
    "relabeller": 90_000,
}
_TAGGER_FOLDS = 3
_SPOKEN_EVERY = 6  # one sentence in so many also loses its case and punctuation
_TREELESS_EVERY = 4  # of the sentences that are seen only once
# Two labels are confusable if they are mistaken for each other in this share of the rarer's arcs.
_CONFUSION = 0.01


class Case(NamedTuple):
    """A sentence with its right annotation, and the tree from a parser that never saw it."""

    words: list[str]
    tags: list[str]
    lemmas: list[str]
    heads: list[int]
    deps: list[str]
    tree: Tree | None
    pos: list[str] | None = None
    morphs: list[str] | None = None

    @property
    def versions(self) -> list[Tree | None]:
        """What a pipeline may offer: no tree, or this one."""
        return [None, self.tree] if self.tree else [None]


def fit_dependencies(
    train: Sequence[Case],
    dev: Sequence[Case] = (),
    *,
    epochs: int = 4,
    analyses: bool = True,
    more: Iterable[Sequence[Case]] = (),
    more_lemmas: Iterable[tuple[str, str, str]] = (),
) -> DependencyModel:
    """The errors on `dev` give the confusable labels. Without it, a tenth of `train` stands in.

    analyses: also learn UPOS and features, if the sentences have them.
    more: blocks of other sentences, whose arcs and labels are learnt once, first.
    more_lemmas: their words, tags and lemmas.
    """
    for case in train:
        _check(case)
    if not dev:
        dev, train = train[9::10], [case for i, case in enumerate(train) if i % 10 != 9]
    labels = sorted({dep for case in train for dep in case.deps})
    numbers = {label: i for i, label in enumerate(labels)}
    # Each sentence is seen without its tree too, so that one model serves both kinds of pipeline.
    plain = [
        spoken(case) if i % _SPOKEN_EVERY == _SPOKEN_EVERY - 1 else case._replace(tree=None)
        for i, case in enumerate(train)
    ]
    prepare, held_out_tags = _fit_preparer(train, plain, more_lemmas)
    guided = [(case, None) for case in train if case.tree is not None]

    def encode(case: Case, tags: list[str] | None) -> tuple[Encoded, list[int]]:
        sentence, _ = prepare(case.words, case.tree, tags)
        sentence.set_dependencies(case.heads, case.deps)
        return sentence, [numbers[dep] for dep in case.deps]

    encoded = [encode(case, tags) for case, tags in [*zip(plain, held_out_tags), *guided]]
    shuffle = random.Random(0).shuffle
    shuffle(encoded)

    pruning = Learner(1, 0.3, 3)
    for sentence, _ in encoded:
        learn_pruning(sentence, pruning)
    pruner = pruning.to_table(_SIZES["pruner"])
    lessons = [Lesson(sentence, gold, pruner) for sentence, gold in encoded]
    barred = barred_labels(train, labels)
    learner = ArcParser(pruner, Learner(1, 0.07, 3), Learner(len(labels), 0.12, 3), barred)
    for block in more:
        cases = [case for case in block if numbers.keys() >= set(case.deps)]
        shuffle(cases)
        for i, case in enumerate(cases):
            _check(case)
            case = case if i % _TREELESS_EVERY else case._replace(tree=None)
            Lesson(*encode(case, None), pruner).teach(learner)
    for _ in range(epochs):
        shuffle(lessons)
        for lesson in lessons:
            lesson.teach(learner)
    arcs = learner.arcs.to_table(_SIZES["arcs"])
    arc_labels = learner.labels.to_table(_SIZES["labels"])
    parser = ArcParser(pruner, arcs, arc_labels, barred)

    first_stage = DependencyModel(prepare, labels, barred, parser, arc_labels, [])
    sets = confusable_sets(_label_choices(first_stage, dev))
    confusable = [[numbers[label] for label in found] for found in sets]
    is_confusable = [any(label in found for found in sets) for label in labels]
    examples = Examples()
    for lesson in lessons:
        lesson.add_relabelling_examples(is_confusable, examples)
    relabeller = fit_online(
        examples, len(labels), epochs=2, size=_SIZES["relabeller"], rate=0.15, patience=6
    )
    model = replace(first_stage, relabeller=relabeller, confusable=confusable)
    return replace(model, analyser=fit_analyser(model, train)) if analyses else model


def adapt_dependencies(model: DependencyModel, cases: Sequence[Case]) -> DependencyModel:
    """With its arcs and labels trained further, on sentences that have no label that it lacks."""
    old, lessons = model.parser, []
    for case in cases:
        _check(case)
        for tree in case.versions:
            sentence, _ = model.prepare(case.words, tree)
            sentence.set_dependencies(case.heads, case.deps)
            lessons.append(Lesson(sentence, [*map(model.labels.index, case.deps)], old.pruner))
    arcs, labels = (Learner.resume(table) for table in (old.arcs, old.labels))
    learner = ArcParser(old.pruner, arcs, labels, model.barred)
    for lesson in random.Random(0).sample(lessons * 2, 2 * len(lessons)):
        lesson.teach(learner)
    relabeller = Fitter.resume(model.relabeller)
    is_confusable = [any(i in some for some in model.confusable) for i in range(len(model.labels))]
    for lesson in lessons:
        lesson.add_relabelling_examples(is_confusable, relabeller.examples)
    tables = arcs.to_table(room_for(old.arcs)), labels.to_table(room_for(old.labels))
    parser = ArcParser(old.pruner, *tables, model.barred)
    return replace(model, parser=parser, relabeller=relabeller.fit())


def fit_analyser(model: DependencyModel, train: Sequence[Case]) -> Analyser | None:
    """On the model's own parses, so that it learns how far to trust their tags and arcs."""
    cases = []
    for i, case in enumerate(train):
        if i % _SPOKEN_EVERY == _SPOKEN_EVERY - 1:
            case = spoken(case)
        if case.pos and case.morphs and "_" not in case.pos:
            parse = model.parse(case.words, case.tree)
            encoded = model.prepare(case.words, tags=parse.tags)[0]
            encoded.set_dependencies(parse.heads, parse.deps)
            cases.append((encoded, case.pos, case.morphs))
    return Analyser.fit(cases) if cases else None


def held_out_parses(cases: Sequence[Case], folds: int, *, epochs: int = 3) -> list[list[Sentence]]:
    """Each sentence as a model that never saw it parses it: without its tree, and with any."""
    parses = {}
    for rest, held in _folds(len(cases), folds):
        dev = [cases[i] for i in held]
        model = fit_dependencies(
            [cases[i] for i in rest], dev[:2000], epochs=epochs, analyses=False
        )
        for i, case in zip(held, dev):
            parses[i] = [model.parse(case.words, tree) for tree in case.versions]
    return [parses[i] for i in range(len(cases))]


def confusable_sets(choices: Iterable[tuple[str, str]]) -> list[list[str]]:
    """Group the labels that are often mistaken for each other, given (right, chosen) pairs.

    >>> confusable_sets([("obl", "obj"), ("obj", "obl"), ("det", "det"), ("det", "amod")])
    [['obj', 'obl']]
    """
    totals: Counter[str] = Counter()
    mistakes: Counter[frozenset[str]] = Counter()
    for right, chosen in choices:
        totals[right] += 1
        if right != chosen:
            mistakes[frozenset((right, chosen))] += 1
    sets: list[frozenset[str]] = []
    for pair, count in mistakes.items():
        if count > 1 and count >= _CONFUSION * min(totals[label] for label in pair):
            joined = pair.union(*(found for found in sets if found & pair))
            sets = [*(found for found in sets if not found & pair), joined]
    return sorted(sorted(found) for found in sets)


def spoken(case: Case) -> Case:
    """The sentence as a speech recogniser gives it: in lower case, without punctuation."""
    parents = set(case.heads)
    kept = [
        i
        for i, word in enumerate(case.words)
        if i in parents or case.heads[i] < 0 or any(map(str.isalnum, word))
    ]
    moved = {-1: -1} | {old: new for new, old in enumerate(kept)}
    return Case(
        [case.words[i].lower() for i in kept],
        [case.tags[i] for i in kept],
        [case.lemmas[i] for i in kept],
        [moved[case.heads[i]] for i in kept],
        [case.deps[i] for i in kept],
        None,
        *(layer and [layer[i] for i in kept] for layer in (case.pos, case.morphs)),
    )


def _check(case: Case) -> None:
    try:
        Encoded(case.words).set_dependencies(case.heads, case.deps)
    except InputError as error:
        raise InputError(f"the training sentence {' '.join(case.words)[:60]!r}: {error}") from None


def _fit_preparer(
    train: Sequence[Case], plain: Sequence[Case], more_lemmas: Iterable[tuple[str, str, str]]
) -> tuple[Preparer, list[list[str]]]:
    """Also tags each of the `plain` sentences by a tagger that never saw it."""
    tags = sorted({tag for case in train for tag in case.tags})
    numbers = {tag: i for i, tag in enumerate(tags)}
    spelled = [Encoded(case.words) for case in plain]

    def fit_tagger(indices: Iterable[int]) -> WeightTable:
        examples = Examples()
        for i in indices:
            add_tag_examples(spelled[i], [numbers[tag] for tag in plain[i].tags], examples)
        return fit_online(
            examples, len(tags), epochs=2, size=_SIZES["tagger"], rate=0.35, patience=1
        )

    held_out = [case.tags for case in plain]
    for rest, held in _folds(len(plain), _TAGGER_FOLDS):
        tagger = fit_tagger(rest)
        for i in held:
            held_out[i] = [tags[number] for number in tag(spelled[i], tagger)]
    lemmas = (entry for case in train for entry in zip(case.words, case.tags, case.lemmas))
    lemmatizer = Lemmatizer.fit(chain(lemmas, more_lemmas))
    tagger = fit_tagger(range(len(plain)))
    head_finder = _fit_head_finder(train, lemmatizer)
    chunker = Chunker.fit((case.tags, case.lemmas, case.heads) for case in train)
    return Preparer(tags, tagger, lemmatizer, chunker, head_finder), held_out


def _fit_head_finder(train: Sequence[Case], lemmatizer: Lemmatizer) -> WeightTable:
    examples = Examples()
    for case in train:
        if case.tree is not None:
            sentence, tags = Encoded(case.words), case.tree.tags
            sentence.set_tags(tags, list(map(lemmatizer, case.words, tags)))
            sentence.set_tree(case.tree)
            sentence.set_dependencies(case.heads, case.deps)
            add_head_examples(sentence, examples)
    return fit_online(examples, 1, epochs=2, size=_SIZES["heads"])


def barred_labels(train: Sequence[Any], labels: Sequence[str]) -> list[list[float]]:
    """A label is barred from the root's arc, or from the others, unless it is mostly seen there."""
    seen = Counter((head < 0, dep) for case in train for head, dep in zip(case.heads, case.deps))
    rows = [
        [0.0 if seen[at_root, label] >= seen[not at_root, label] else -inf for label in labels]
        for at_root in (False, True)
    ]
    return [row if 0 in row else [0.0] * len(row) for row in rows]


def _label_choices(model: DependencyModel, dev: Sequence[Case]) -> Iterator[tuple[str, str]]:
    """The right label and the chosen one, of each arc that has the right head."""
    for case in dev:
        for tree in case.versions:
            parse = model.parse(case.words, tree, relabelling=False)
            arcs = zip(case.heads, parse.heads or [], case.deps, parse.deps or [])
            for head, guess, right, chosen in arcs:
                if head == guess >= 0 and right in model.labels:
                    yield right, chosen


def _folds(count: int, folds: int) -> Iterator[tuple[list[int], list[int]]]:
    """Indices to train on and to hold out. Neighbours share a document, so they stay together."""
    block = max(1, min(50, count // (2 * folds)))
    for fold in range(folds):
        held = [i for i in range(count) if i // block % folds == fold]
        rest = [i for i in range(count) if i // block % folds != fold]
        if held:
            yield rest or held, held
