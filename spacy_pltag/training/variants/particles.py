"""Phrasal verbs with the particle after the object, where treebanks seldom have it."""

from dataclasses import replace
from random import Random

from ...grammar.editing import reordered
from ...sentences import Sentence

_LONGEST_OBJECT = 4  # words
_PATHS = {"to", "into", "from", "through", "towards", "toward"}  # as in "took it back to the shop"


def with_particle_shifted(sentence: Sentence, random: Random) -> Sentence | None:
    """ "gave away the sofa" becomes "gave the sofa away"."""
    if not sentence.tree or "RP" not in (sentence.tags or ()):
        return None
    tree = sentence.tree.plain()
    for node, _, _ in tree.spans():
        parts = node.children
        is_phrasal = [part.label for part in parts[1:3]] == ["PRT", "NP"]
        if is_phrasal and len(parts[2].words) <= _LONGEST_OBJECT:
            leaves = tree.leaves()
            parts[1], parts[2] = parts[2], parts[1]
            return reordered(sentence, tree, leaves)
    return None


def with_particles_marked(sentence: Sentence) -> Sentence:
    """After an object "away" and "back" are particles, which a teacher mostly takes for adverbs."""
    if not sentence.tree or {"away", "back"}.isdisjoint(sentence.words):
        return sentence
    tree, deps = sentence.tree.plain(), sentence.deps and list(sentence.deps)
    for node, start, _ in tree.spans():
        labels = [child.label for child in node.children]
        if node.label == "VP" and labels[1:3] == ["NP", "ADVP"]:
            adverb, word = node.children[2], start + 1 + len(node.children[1].words)
            is_path = not _PATHS.isdisjoint(sentence.words[word + 1 : word + 2])
            if adverb.words in (["away"], ["back"]) and node.children[0].is_leaf and not is_path:
                adverb.label, adverb.children[0].label = "PRT", "RP"
                if deps and deps[word] == "advmod":
                    deps[word] = "compound:prt"
    return replace(sentence, tree=tree, tags=tree.tags, deps=deps)
