"""The CRAFT treebank, rewritten in the conventions of the English Web Treebank."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from ..formats.corpora import read_corpus
from ..formats.penn import sentence_of
from ..sentences import Sentence
from ..trees import Tree

TREES = "structural-annotation/treebank/penn"
DEV_EVERY = 8  # files, by name

_LAYOUT = ("TITLE", "HEADING", "CAPTION")
_ASIDES = ("PRN", "CIT")
_CLAUSES = ("S", "SINV", "SQ", "SBARQ")


def read_craft(folder: Path, split: str, left_out: Counter[str]) -> Iterator[Sentence]:
    """The sentences of the "train" or the "dev" files."""
    paths = sorted((folder / TREES).glob("*.tree"))
    paths = [path for i, path in enumerate(paths) if (i % DEV_EVERY == 0) == (split == "dev")]
    for sentence in read_corpus(
        paths, "ptb", on_error=lambda error: left_out.update(["malformed tree(s)"])
    ):
        assert sentence.tree is not None
        yield sentence_of(in_ewt_conventions(sentence.tree))


def in_ewt_conventions(tree: Tree) -> Tree:
    """A plain copy without CRAFT's own labels, and with brackets where EWT puts them.

    >>> aside = "(CIT (-LRB- -LRB-) (NP (NNP Lee)) (-RRB- -RRB-))"
    >>> in_ewt_conventions(Tree.from_string(f"(TOP (HEADING (NP (NP (NNS Mice)) {aside})))"))
    (TOP (NP (NP (NNS Mice)) (NP (-LRB- -LRB-) (NNP Lee) (-RRB- -RRB-))))
    """
    tree = tree.plain()
    for node, _, _ in list(tree.spans()):
        _return_closing_brackets(node)
    for node in tree.children:
        if node.label == "CIT":
            node.label = "FRAG"
    return tree.fold(_relabelled)


def _return_closing_brackets(parent: Tree) -> None:
    """CRAFT leaves the bracket that closes an appositive outside the phrase that opened it."""
    children: list[Tree] = []
    for child in parent.children:
        opener = _unclosed(children[-1]) if children and child.label == "-RRB-" else None
        (opener.children if opener else children).append(child)
    parent.children = children


def _unclosed(node: Tree) -> Tree | None:
    """The lowest phrase on the right edge with an opening bracket too many."""
    found = None
    while node.children:
        labels = [child.label for child in node.children]
        if labels.count("-LRB-") > labels.count("-RRB-"):
            found = node
        node = node.children[-1]
    return found


def _relabelled(node: Tree, children: list[Tree]) -> Tree:
    if node.label in _LAYOUT:
        is_wrapper = len(children) == 1 and not children[0].is_leaf
        return children[0] if is_wrapper else Tree("FRAG", children)
    if node.label not in _ASIDES:
        return Tree(node.label, children, node.word)
    is_bracketed = children[0].label == "-LRB-" and children[-1].label == "-RRB-"
    inside = children[1:-1] if is_bracketed else children
    # EWT keeps PRN for clauses. Any other aside holds its own brackets.
    if any(child.label in _CLAUSES for child in inside) or (
        node.label == "PRN" and not is_bracketed
    ):
        return Tree("PRN", children)
    if is_bracketed and len(inside) == 1 and not inside[0].is_leaf:
        return Tree(inside[0].label, [children[0], *inside[0].children, children[-1]])
    is_list = all(child.is_leaf or child.label in ("NP", "NML") for child in inside)
    return Tree("NP" if is_list else "FRAG", children)
