"""Competing trees, cut down to where they differ."""

from collections.abc import Iterator, Sequence
from itertools import accumulate

from ..trees import Tree

_WORDS_SHOWN = 3


def differences(trees: Sequence[Tree]) -> list[Tree]:
    """Copies without the levels that all share, and with each shared phrase folded into a leaf.

    >>> start = "(TOP (S (NP (PRP I)) (VP (VBD saw) "
    >>> endings = ["(NP (DT a) (NN dog)))))", "(S? (NP (DT a) (NN dog))))))"]
    >>> differences([Tree.from_string(start + ending) for ending in endings])
    [(VP (VBD saw) (NP a_dog)), (VP (VBD saw) (S? (NP a_dog)))]
    """
    numbers: dict[tuple[str, int, tuple[int, ...]], int] = {}
    number_of: dict[int, int] = {}  # by id: equal subtrees in the same place have one number
    for tree in trees:
        for node, start, _ in tree.spans():
            key = node.marked_label, start, tuple(number_of[id(child)] for child in node.children)
            number_of[id(node)] = numbers.setdefault(key, len(numbers))
    shared = set.intersection(*({number_of[id(node)] for node in tree.walk()} for tree in trees))

    def fold(node: Tree, children: list[Tree]) -> Tree:
        copy = Tree(node.label, children, node.word, node.is_predicted, node.is_slot)
        if not children or number_of[id(node)] not in shared:
            return copy
        words = " ".join(copy.words).split(" ")
        if len(words) > _WORDS_SHOWN:
            words = [words[0], "…", words[-1]]
        elif node.is_predicted or not all(child.is_leaf for child in children):
            return copy  # a short phrase keeps its predictions and slots in view
        return Tree(node.label, word=" ".join(words), is_predicted=node.is_predicted)

    roots = list(trees)
    while len({(root.marked_label, len(root.children)) for root in roots}) == 1:
        columns = zip(*(root.children for root in roots))
        differing = [nodes for nodes in columns if len({number_of[id(n)] for n in nodes}) > 1]
        if len(differing) != 1 or len({node.marked_label for node in differing[0]}) > 1:
            break
        roots = list(differing[0])
    return [root.fold(fold) for root in roots]


def own_nodes(trees: Sequence[Tree]) -> list[list[Tree]]:
    """Each tree's nodes that some other lacks: with that label, over the same words.

    >>> texts = ["(S (A a) (X (B b) (C c)))", "(S (A a) (B b) (D c))"]
    >>> [[n.label for n in nodes] for nodes in own_nodes([Tree.from_string(t) for t in texts])]
    [['C', 'X'], ['D']]
    """
    keyed = [[(node, (node.marked_label, *span)) for node, *span in _spans(tree)] for tree in trees]
    shared = set.intersection(*({key for _, key in nodes} for nodes in keyed))
    return [[node for node, key in nodes if key not in shared] for nodes in keyed]


def _spans(tree: Tree) -> Iterator[tuple[Tree, int, int]]:
    """By characters, since a folded leaf stands for several words."""
    ends = list(accumulate((len(word.replace(" ", "")) for word in tree.words), initial=0))
    return ((node, ends[start], ends[end]) for node, start, end in tree.spans())
