"""Penn bracketing, one tree a line."""

from ...analysis import Analysis
from ...sentences import Sentence
from ...trees import Tree
from .common import parsed, printable, required, restored_tree


def render(sentence: Analysis | Sentence, *, prefixes: bool = False, k_best: int = 0) -> str:
    """With prefixes or k best trees, a sentence takes several lines and then a blank one."""
    trees: list[Tree | str] = [
        restored_tree(sentence) or required(sentence.tree, "a tree", sentence)
    ]
    if analysis := parsed(sentence):
        if k_best > 1:
            trees += (reading.tree for reading in analysis.k_best(k_best)[1:])
        if prefixes:
            reports = map(analysis.first_report, range(len(analysis.words)))
            trees[:0] = (first.prefix_tree(word) for first, word in reports)
    return "".join(f"{printable(str(tree))}\n" for tree in trees) + "\n" * (prefixes or k_best > 1)
