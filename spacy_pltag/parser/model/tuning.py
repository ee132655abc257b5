"""Training a finished network further on a few trees, without forgetting its own treebank.

That treebank is not at hand, so the network rehearses sentences that it makes up itself, and ends
part of the way back to its old weights.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from random import Random

import numpy as np
from tqdm import tqdm

from ...grammar.extraction import Grammar, parts_of
from ...grammar.heads import HeadRules
from ...grammar.oracle import derive
from ...grammar.spoken import as_spoken
from ...scoring.optimiser import Optimiser
from ...sentences import Sentence
from ...trees import Tree
from ...words import normalise
from ..search import Search
from .batches import SPOKEN, WRITTEN, Numbered, Vectoriser
from .scorer import Scorer
from .trainer import Trainer

# Tuned on Natural Stories and CRAFT's dev files, against the cost on EWT's dev.
RATE, DROPOUT, EPOCHS, BATCH = 2e-3, 0.1, 5, 48
SHARE = 0.55  # of the way from the old weights to the new
MOST_SEEN = 12_000  # sentences in all epochs, unless one epoch has more
# The word vectors, and outputs whose rare rows a few sentences would only push down.
FROZEN = {"projection", "entries", "entry_queries", "clusters", "actions", "boundary"}
_MOST_EDITS, _LONGEST_MADE_UP = 4, 80


def tuned(
    scorer: Scorer,
    rules: HeadRules,
    spoken_share: float,
    pairs: Sequence[tuple[Sentence, Sentence]],
) -> tuple[Scorer, Counter[str]]:
    """A new network, from annotated sentences with their parses, and what became of those."""
    trainer, random = Trainer.resume(scorer), Random(0)

    def number(sentence: Sentence | None, style: int) -> Numbered | None:
        if sentence is None or sentence.tree is None:
            return None
        steps = derive(sentence.tree, rules, sentence.frames)
        return trainer.vectoriser.number([*map(normalise, sentence.words)], steps, style)

    styles, fates = [], Counter({"learnt from": 0})
    for gold, parse in pairs:
        tree = (gold.tree or parse.tree or Tree("")).without_empty_elements()
        for leaf, tag in zip(tree.leaves(), () if gold.tree else gold.tags or ()):
            leaf.label = tag
        # Roles tell arguments from modifiers, so without any the slots would be unlearnt.
        gold = replace(gold, tags=None, frames=gold.frames or parse.frames)
        gold.tree = _derivable(tree, gold, parse.tags or (), scorer.grammar, rules)
        if written := number(gold, WRITTEN):
            styles.append((written, number(as_spoken(gold, rules.punctuation), SPOKEN) or written))
            fates["learnt from" if gold.tree is tree else "simplified and learnt from"] += 1
        else:
            fates["left out, since the grammar cannot derive them"] += 1
    if not styles:
        return scorer, fates
    lessons = []
    epochs = min(EPOCHS, max(MOST_SEEN // len(styles), 1))
    for _ in tqdm(range(epochs), "Making up sentences", disable=None, leave=False):
        epoch = [both[random.random() < spoken_share] for both in styles]
        epoch += filter(None, (_made_up(scorer, trainer.vectoriser, random) for _ in styles[::2]))
        lessons += random.sample(epoch, len(epoch))
    _train(trainer, lessons)
    return trainer.scorer(), fates


def _train(trainer: Trainer, lessons: Sequence[Numbered]) -> None:
    free = {name: value for name, value in trainer.parameters.items() if name not in FROZEN}
    old = {name: value.copy() for name, value in free.items()}
    optimiser, random = Optimiser(free, 0), np.random.default_rng(0)
    starts = range(0, len(lessons), BATCH)
    for step, start in enumerate(tqdm(starts, "Learning trees", disable=None, leave=False), 1):
        batch = trainer.vectoriser.batch(lessons[start : start + BATCH])
        trainer.add_gradients(batch, DROPOUT, random)
        done = step / (len(starts) + 1)
        for name in free:
            gradient = trainer.gradients[name]
            optimiser.update(name, gradient, gradient, RATE * min(10 * done, 1 - done), step)
    for name, value in free.items():
        value += (1 - SHARE) * (old[name] - value)


def _made_up(scorer: Scorer, vectoriser: Vectoriser, random: Random) -> Numbered | None:
    """Words drawn from the network's own distribution, with its own derivation of them."""
    search, words = Search(scorer, 32, 7.0, False), list[str]()
    while len(words) < _LONGEST_MADE_UP:
        chances, _, end = search.next_word_probabilities()
        sums = chances.cumsum()
        index = sums.searchsorted(random.random() * (sums[-1] + end * bool(words)))
        if index == len(sums):
            break
        word = scorer.lexicon.words[index]
        words.append(word if words else word[0].upper() + word[1:])
        search.push(words[-1])
    lattice = search.lattice()
    return vectoriser.number(words, lattice.steps(lattice.best_finished().edges))


def _derivable(
    tree: Tree, gold: Sentence, tags: Sequence[str], grammar: Grammar, rules: HeadRules
) -> Tree | None:
    """The tree itself or, after a few edits, one that needs no action that the grammar lacks."""

    def faults(tree: Tree) -> list[int]:
        uses = parts_of(derive(tree, rules, gold.frames))
        return [word for word, (use, _) in enumerate(uses) if grammar.action_id(use) < 0]

    for _ in range(_MOST_EDITS):
        if not (words := faults(tree)):
            return tree
        tree = min(_edits(tree, words[0], tags[words[0]]), key=lambda edit: len(faults(edit)))
    return None if faults(tree) else tree


def _edits(tree: Tree, word: int, tag: str) -> Iterator[Tree]:
    """With the parser's tag on the word, then without each phrase that holds or precedes it."""
    retagged = tree.copy()
    retagged.leaves()[word].label = tag
    yield retagged
    for phrase, start, end in tree.spans():
        if start <= word <= end and phrase.children and phrase is not tree:
            yield _without(tree, phrase)


def _without(tree: Tree, phrase: Tree) -> Tree:
    def rebuild(node: Tree, parts: list[list[Tree]]) -> list[Tree]:
        children = [child for part in parts for child in part]
        return children if node is phrase else [Tree(node.label, children, node.word)]

    return tree.fold(rebuild)[0]
