"""A grammar's templates, packed: for each kind of spine node, a trie of its slot sequences."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..derivation.actions import Slot, read_slot

NO_SLOTS, FIRST_PLACE = 1, 2  # as in the engine
END = 0  # in place of a slot's number: there are no more
MIN_ANCHOR_COUNT, MIN_ANCHOR_SHARE = 5, 0.0002  # of all that follows its place
_TAG_CLASS = 2  # tags that start alike, such as a verb's forms, share their tries

# A spine node's label, its head's tag, and its slots.
Template = tuple[str, str, tuple[Slot, ...]]
# The next slot's number or END, whether it comes at once or after an adjunct, and the place after.
Outcome = tuple[int, int, int]


@dataclass
class TemplateTries:
    """A place is a node of a trie. The network gives a distribution over each place's outcomes.

    slots: each slot as text, after an empty string for END.
    roots: a row for each label and tag that has a trie, with their numbers and its first place.
    outcomes: a row for each `Outcome`; those of place p start at `starts[p]`.
    binds: if not, the tries allow everything at no cost, and only say which slots to show.
    """

    slots: list[str]
    roots: NDArray[np.int32]
    outcomes: NDArray[np.int32]
    starts: NDArray[np.int32]
    binds: bool = True

    @classmethod
    def extract(cls, counts: Mapping[Template, int], labels: Mapping[str, int]) -> "TemplateTries":
        """Every template is kept. A rare anchor is not: its slot then takes any first word."""
        following: defaultdict[Any, Counter[Slot | None]] = defaultdict(Counter)
        for (label, tag, slots), count in counts.items():
            for n, slot in enumerate([*slots, None]):
                earlier = tuple(filled.label for filled in slots[:n])
                following[(label, tag[:_TAG_CLASS], *earlier)][slot] += count
        keys = sorted(key for key, seen in following.items() if set(seen) != {None})
        places = {key: place for place, key in enumerate(keys, FIRST_PLACE)}
        numbers = {"": END}
        outcomes: list[list[Outcome]] = []
        for key in keys:
            seen = following[key]
            least = max(MIN_ANCHOR_COUNT, MIN_ANCHOR_SHARE * seen.total())
            kept = {slot for slot, n in seen.items() if slot and n >= least}
            kept |= {slot._replace(anchor="") for slot in seen if slot}
            arcs = [(END, NO_SLOTS)] * (None in seen)
            for slot in sorted(kept):
                target = places.get((*key, slot.label), NO_SLOTS)
                arcs.append((numbers.setdefault(str(slot), len(numbers)), target))
            outcomes.append([(slot, now, target) for slot, target in arcs for now in (1, 0)])
        roots = {
            (labels[label], labels[tag], places[label, tag[:_TAG_CLASS]])
            for label, tag, _ in counts
            if (label, tag[:_TAG_CLASS]) in places
        }
        return cls.of_places(list(numbers), sorted(roots), outcomes)

    @classmethod
    def of_places(
        cls,
        slots: list[str],
        roots: Sequence[tuple[int, int, int]],
        outcomes: Sequence[Sequence[Outcome]],
        binds: bool = True,
    ) -> "TemplateTries":
        """`outcomes` has a list for each place from FIRST_PLACE on."""
        return cls(
            slots,
            np.array(roots, np.int32).reshape(-1, 3),
            np.array([row for place in outcomes for row in place], np.int32).reshape(-1, 3),
            np.cumsum([0] * (FIRST_PLACE + 1) + list(map(len, outcomes)), dtype=np.int32),
            binds,
        )

    @cached_property
    def slot_labels(self) -> list[str]:
        return sorted({read_slot(text).label for text in self.slots[1:]})

    @cached_property
    def anchor_ids(self) -> dict[str, int]:
        """No anchor is 0."""
        anchors = sorted({"", *(read_slot(text).anchor for text in self.slots[1:])})
        return {anchor: index for index, anchor in enumerate(anchors)}
