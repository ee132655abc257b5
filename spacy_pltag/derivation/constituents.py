"""What a prefix tree says of its nodes and steps, as plain data."""

from dataclasses import dataclass, field
from enum import Enum

from ..trees import TOP
from .actions import Slot


class Operation(str, Enum):
    """How a word's elementary or prediction tree joins the prefix (Demberg et al. 2013)."""

    SUBSTITUTION_DOWN = "substitution down"
    SUBSTITUTION_UP = "substitution up"
    ADJUNCTION_DOWN = "adjunction down"
    ADJUNCTION_UP = "adjunction up"
    SISTER_ADJUNCTION = "sister adjunction"
    EXTENSION = "extension"
    VERIFICATION = "verification"


@dataclass(eq=False, slots=True)
class Constituent:
    """A node of a prefix tree: a phrase, or a word's tag."""

    label: str
    link: str  # to its parent, as in an action
    start: int
    introduced: int  # the word whose step made it
    head: int | None  # None while it is only predicted
    is_adjoined: bool  # made by adjunction, and so in no word's spine
    children: list["Constituent"] = field(default_factory=list)
    slots: tuple[Slot, ...] = ()  # still open

    @property
    def is_predicted(self) -> bool:
        return self.head is None and self.label != TOP

    def fringe(self) -> list["Constituent"]:
        """Of the root: the phrases over the last word, from the top down."""
        found = [self]
        while found[-1].children and found[-1].children[-1].children:
            found.append(found[-1].children[-1])
        return found
