"""Base noun phrases: a noun or pronoun with what comes before it, and no other one inside."""

from collections.abc import Iterator, Sequence

from ..trees import Tree

_NOUN_PHRASES = ("NP", "WHNP")
_NOUNS = frozenset(("NN", "NNS", "NNP", "NNPS", "PRP", "WP", "FW", "ADD", "NML", "NX"))
_STAND_ALONE = frozenset(("DT", "WDT", "PDT"))  # as "this" and "which" do
_PREMODIFIERS = frozenset(("ADJP", "QP", "NML", "NX", "NAC", "UCP", "ADVP", "WHADJP", "CONJP"))
_SEPARATORS = frozenset(("CC", "CONJP", ",", ":"))
_MARKS = frozenset((".", "``", "''", "-LRB-", "-RRB-", "NFP", "HYPH")) | _SEPARATORS
_WITHIN = frozenset(("compound", "amod", "det", "nummod", "nmod:poss", "nmod:desc", "det:predet"))


def from_tree(tree: Tree) -> list[tuple[int, int]]:
    """
    >>> text = "(NP (NP (NP (NNP Ann) (POS 's)) (NNS cats) (CC and) (NNS dogs)) (VP (VBN fed)))"
    >>> from_tree(Tree.from_string(text))
    [(0, 3), (4, 5)]
    """
    spans = {id(node): (start, end) for node, start, end in tree.spans()}
    found, pending = [], [tree]
    while pending:
        node, taken = pending.pop(), set()
        for run in _runs(node.children) if node.label in _NOUN_PHRASES else ():
            nouns = [i for i, child in enumerate(run) if child.label in _NOUNS]
            if not nouns and run[-1].label not in _STAND_ALONE:
                continue
            run = run[: nouns[-1] + 1] if nouns else run
            while run[0].label in _MARKS and not _is_closed(run):
                run = run[1:]
            found.append((spans[id(run[0])][0], spans[id(run[-1])][1]))
            taken |= set(map(id, run))
        pending += [child for child in node.children if id(child) not in taken]
    return sorted(found)


def from_dependencies(
    tags: Sequence[str], heads: Sequence[int], deps: Sequence[str]
) -> list[tuple[int, int]]:
    """The same from Universal Dependencies, for a sentence without a tree."""
    starts, ends = list(range(len(heads))), list(range(1, len(heads) + 1))
    for word, (head, dep) in enumerate(zip(heads, deps)):
        is_nominal = head >= 0 and tags[head] in _NOUNS
        if word < head and (dep in _WITHIN or (not is_nominal and dep == "advmod")):
            starts[head] = min(starts[head], starts[word])
        elif 0 <= head < word and dep == "flat":
            ends[head] = word + 1
    found: list[tuple[int, int]] = []
    for word in reversed(range(len(heads))):
        is_head = tags[word] in _NOUNS | _STAND_ALONE and deps[word] not in _WITHIN | {"flat"}
        if is_head and (not found or ends[word] <= found[-1][0]):
            found.append((starts[word], ends[word]))
    return found[::-1]


def _runs(children: list[Tree]) -> Iterator[list[Tree]]:
    """The children, cut at each other phrase and between coordinated nouns."""
    run: list[Tree] = []
    for child in children:
        is_possessor = bool(child.children) and child.children[-1].label == "POS"
        has_noun = bool(run) and run[-1].label in _NOUNS
        is_inside = child.is_leaf or is_possessor or child.label in _PREMODIFIERS
        if is_inside and not (has_noun and child.label in _SEPARATORS):
            run.append(child)
        elif run:
            yield run
            run = []
    if run:
        yield run


def _is_closed(run: list[Tree]) -> bool:
    """Whether a quotation mark or bracket that opens the run also closes within it."""
    closer = {"``": "''", "-LRB-": "-RRB-"}.get(run[0].label)
    return any(child.label == closer for child in run)
