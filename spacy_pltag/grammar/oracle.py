"""The derivation of a treebank tree: the one step for each word that rebuilds it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..derivation.actions import DEPENDENT, HEAD, LEFT_ARGUMENT, Action, Slot, Step
from ..errors import InputError
from ..frames import Frame, is_core
from ..trees import TOP, Tree, split_label
from .heads import HeadRules


@dataclass(eq=False)
class _Phrase:
    label: str
    functions: tuple[str, ...]
    start: int
    end: int
    head: int
    children: list["_Phrase"] = field(default_factory=list)
    parent: "_Phrase | None" = None
    link: str = DEPENDENT
    fills_slot: bool = False
    is_late: bool = False  # made by wrapping its first child, once that is finished


def derive(tree: Tree, rules: HeadRules, frames: Sequence[Frame] | None = None) -> list[Step]:
    """Find the derivation that builds a tree from left to right.

    Args:
        tree: A finished tree, which may have function tags and traces.
        rules: They find heads and arguments.
        frames: The sentence's roles, which help to tell arguments from modifiers.

    Returns:
        A step for each word.
    """
    tree = tree.without_empty_elements()
    if tree.label != TOP:
        tree = Tree(TOP, [tree])
    words = tree.words
    if not words:
        raise InputError("the tree has no words")
    phrases = _find_heads(tree, rules)
    for phrase in reversed(phrases[:-1]):
        phrase.is_late = _is_late(phrase, rules)
    slots = _find_arguments(phrases, words, rules, frames or ())
    leaves = [phrase for phrase in phrases if not phrase.children]
    fringe = [phrases[-1]]
    return [_step(leaf, fringe, tuple(slots[leaf.start])) for leaf in leaves]


def _find_heads(tree: Tree, rules: HeadRules) -> list[_Phrase]:
    """Every node, children first, linked to its parent."""
    made: dict[int, _Phrase] = {}
    for node, start, end in tree.spans():
        children = [made[id(child)] for child in node.children]
        phrase = made[id(node)] = _Phrase(*split_label(node.label), start, end, start, children)
        if not phrase.label or start == end or (phrase.label == TOP and node is not tree):
            raise InputError(f"a phrase lacks a label or words, or is a second {TOP}: {node}")
        for child in children:
            child.parent = phrase
        if children and node is not tree:
            labels, functions = zip(*((child.label, child.functions) for child in children))
            head = children[rules.head_child(phrase.label, labels, functions)]
            head.link, phrase.head = HEAD, head.head
    return list(made.values())


def _find_arguments(
    phrases: list[_Phrase], words: list[str], rules: HeadRules, frames: Sequence[Frame]
) -> list[list[Slot]]:
    """Mark the arguments, and return each word's right-hand slots."""
    roles = {(f.predicate, arg.start, arg.end): arg.role for f in frames for arg in f.args}
    modifier_spans = {key[1:] for key, role in roles.items() if role.startswith("ARGM")}
    modifier_spans -= {key[1:] for key, role in roles.items() if is_core(role)}
    slots: list[list[Slot]] = [[] for _ in words]
    spine_labels: list[set[str]] = [set() for _ in words]
    for phrase in phrases[:-1]:
        if not phrase.children or (phrase.is_late and phrase.children[0].link == HEAD):
            continue
        takes_slots = phrase.label not in spine_labels[phrase.head]
        spine_labels[phrase.head].add(phrase.label)
        for child in phrase.children:
            if child.link == HEAD or not child.children:
                continue
            on_left = child.start < phrase.head
            by_rule = rules.left_arguments if on_left else rules.right_arguments
            span = child.start, child.end
            if set(child.functions) & set(rules.argument_functions):
                is_argument = True
            elif not on_left and (phrase.head, *span) in roles:
                is_argument = is_core(roles[(phrase.head, *span)])
            elif set(child.functions) & set(rules.modifier_functions) or span in modifier_spans:
                is_argument = False
            else:
                is_argument = child.label in by_rule.get(phrase.label, ())
            if is_argument and on_left:
                child.link = LEFT_ARGUMENT
            elif is_argument and takes_slots:
                child.fills_slot = True
                is_anchored = child.label in rules.anchored and child.children[0].link == HEAD
                anchor = words[child.start].lower() if is_anchored else ""
                slots[phrase.head].append(Slot(phrase.label, child.label, anchor))
    return slots


def _is_late(phrase: _Phrase, rules: HeadRules) -> bool:
    """Whether the phrase can wait for its second child, by adjunction or an up operation."""
    if len(phrase.children) < 2 or not phrase.children[0].children:
        return False
    first = phrase.children[0]
    recurs = first.label == phrase.label
    if first.link == HEAD:
        return recurs or (phrase.label in rules.outside_spine and _is_root(phrase))
    return (recurs and _place(phrase).link != HEAD) or _is_root(_wrapping(phrase)[0])


def _is_root(phrase: _Phrase) -> bool:
    parent = _place(phrase).parent
    return parent is not None and parent.parent is None


def _place(phrase: _Phrase) -> _Phrase:
    """The phrase whose place this one holds until later words have wrapped it."""
    while phrase.parent and phrase.parent.is_late and phrase.parent.children[0] is phrase:
        phrase = _wrapping(phrase.parent)[0]
    return phrase


def _wrapping(phrase: _Phrase) -> list[_Phrase]:
    """A late phrase and the spine above it that comes into being with it, outermost first."""
    chain = [phrase]
    if phrase.children[0].link != HEAD:
        while (parent := chain[0].parent) and chain[0].link == HEAD:
            if parent.is_late or parent.children[0] is not chain[0]:
                break
            chain.insert(0, parent)
    return chain


def _step(leaf: _Phrase, fringe: list[_Phrase], slots: tuple[Slot, ...]) -> Step:
    """The step that adds this leaf. It leaves `fringe` as it stands afterwards."""
    path = [leaf]
    while True:
        place = _place(path[0])
        parent = place.parent
        assert parent is not None
        if parent.start < leaf.start or parent.parent is None:
            break
        path.insert(0, parent)
    wrap = _wrapping(parent) if parent.is_late and parent.children[1] is place else []
    site = parent.children[0] if wrap else parent
    depth = fringe.index(site)
    closed = len(fringe) - 1 - depth
    fringe[depth + (not wrap) :] = wrap + path[:-1]
    action = Action(
        tuple((_place(node).link, node.label) for node in path),
        tuple(node.label for node in wrap),
        site.link if wrap else "",
    )
    return Step(closed, action.filling(place.fills_slot), slots)
