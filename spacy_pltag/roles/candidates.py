"""What became of the open ends along some parses: the lexicon and examples for candidate roles."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from ..frames import Argument, is_core
from ..parser.lattice import Lattice
from ..scoring.linear.table import hash_text
from ..sentences import Sentence
from .examples import open_ends
from .propagation import RoleModel
from .walk import Walk

MIN_RATE = 0.1  # a place whose phrases get a later predicate less often awaits none


def candidate_examples(
    parses: Sequence[tuple[Sentence, Lattice]], model: RoleModel
) -> tuple[list[tuple[int, int]], list[tuple[bytes, str | None]]]:
    """The lexicon's entries for missing predicates, and each example's keys and role, if any.

    A missing argument takes the entry that its phrase will have, which `model` holds already.
    """
    found = []
    awaiting: defaultdict[int, Counter[str | None]] = defaultdict(Counter)
    for sentence, lattice in parses:
        gold = _Gold(sentence)
        for ends in open_ends(Walk(model).read(lattice, sentence.words)):
            matched: set[Argument | None] = set()
            for end in ends:
                if end.predicate < 0:
                    role = gold.next_role_of(end.argument, end.word)
                    awaiting[end.entry][role] += 1
                else:
                    matched.add(arg := gold.filler(end, matched))
                    role = arg.role if arg else None
                found.append((end.entry, end.keys, role))
    bits = {role: 1 << index % 64 for index, role in enumerate(model.roles)}
    entries = {
        entry: sum({bits.get(role or "", 0) for role in seen})
        for entry, seen in awaiting.items()
        if seen[None] <= (1 - MIN_RATE) * seen.total()
    }
    kept = [
        (keys, role) for entry, keys, role in found if entry in entries or entry not in awaiting
    ]
    return list(entries.items()), kept


class _Gold:
    def __init__(self, sentence: Sentence):
        self.frames = {frame.predicate: frame for frame in sentence.frames or ()}
        spans = sentence.tree.plain().spans() if sentence.tree else ()
        self.labels = {(start, end): hash_text(n.label) & 0xFFFFFFFF for n, start, end in spans}

    def next_role_of(self, head: int, word: int) -> str | None:
        """The role that the first predicate after `word` gives to the argument with this head."""
        later = (self.frames[predicate] for predicate in sorted(self.frames) if predicate > word)
        return next((arg.role for frame in later for arg in frame.args if arg.head == head), None)

    def filler(self, end: Any, matched: set[Argument | None]) -> Argument | None:
        """The argument that has begun there or, for a slot, the unread one that fits it best."""
        frame = self.frames.get(end.predicate)
        unread = [a for a in frame.args if a.head > end.word and a not in matched] if frame else []
        if end.start >= 0:
            return next((arg for arg in unread if arg.start <= end.word), None)
        ahead = [arg for arg in unread if arg.start > end.word]
        alike = [arg for arg in ahead if self.labels.get((arg.start, arg.end)) == end.label]
        return next(iter(alike or [arg for arg in ahead if is_core(arg.role)]), None)
