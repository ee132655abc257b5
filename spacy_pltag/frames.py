"""Semantic roles as plain data. Indices count words within the sentence."""

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple, TypeVar

_Self = TypeVar("_Self", bound="RoleTriple")


class Argument(NamedTuple):
    role: str
    start: int
    end: int
    head: int
    source: str = "gold"  # or "isrl", or "cascade"
    probability: float = 1.0
    description: str | None = None  # what the role means for this sense, such as "giver"


class Frame(NamedTuple):
    """A predicate word with its arguments in sentence order. The predicate is not among them."""

    predicate: int
    sense: str
    args: tuple[Argument, ...] = ()
    probability: float = 1.0


class RoleTriple:
    """What all kinds of triple have besides their three fields, which alone make them equal.

    candidates: for an incomplete triple, each role that it may have, likeliest first, with its
        probability. What is left to one is the chance that no role joins the two ends.
    awaits: where the tree awaits its missing end, if it does: a height on the fringe, and 0 for the
        head of the phrase there or n for that phrase's nth slot.
    """

    candidates: Mapping[str, float] = MappingProxyType({})
    awaits: tuple[int, int] | None = None

    @property
    def is_complete(self: Any) -> bool:
        return self.argument is not None and self.predicate is not None

    def like(self: _Self, other: "RoleTriple") -> _Self:
        """This triple, given the candidates of another."""
        if other.candidates:
            self.candidates, self.awaits = other.candidates, other.awaits
        return self


class _Ends(NamedTuple):
    role: str
    argument: int | None
    predicate: int | None


class Triple(_Ends, RoleTriple):
    """A role between an argument's head word and a predicate. An end not yet read is None."""


def is_core(role: str) -> bool:
    """Whether this is one of PropBank's numbered arguments, which a predicate takes once."""
    return len(role) == 4 and role.startswith("ARG") and role[3] != "M"


def triples_of(frames: list[Frame]) -> list[Triple]:
    return [Triple(arg.role, arg.head, frame.predicate) for frame in frames for arg in frame.args]


def sorted_triples(triples: Iterable[Triple]) -> list[Triple]:
    """By predicate and then argument, with the ends not yet read last."""
    return sorted(
        triples,
        key=lambda t: (t.predicate is None, t.predicate, t.argument is None, t.argument, t.role),
    )
