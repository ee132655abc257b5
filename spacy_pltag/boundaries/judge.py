"""The odds of a boundary, at first sight and as the words after it arrive."""

import math
from dataclasses import dataclass, fields
from typing import Any

from ..linear.packing import pack_table, unpack_table
from ..linear.table import WeightTable
from ..linear.templates import log_odds, probability
from ..search.beam import Search
from .features import Place, Sequel, at_ending, at_first_sight, with_sequel
from .surface import SPACE, Surface

WINDOW = 4  # a boundary is settled once so many words follow it
# Log odds past which it is settled sooner.
RULED_OUT, CERTAIN = -4.5, 4.5
BREAK_ODDS = 0.5  # what the network's own odds must pass, where they alone decide
# In speech few boundaries are sure, and even odds would miss most. Tuned on dev, for F1.
_LEAN = 0.8
_UNLIKELY = -9.0  # by the network; below this, a place between plain words is not looked at


class Judge:
    """The network's own decision, which is final. It serves until classifiers are fitted."""

    def first_odds(self, place: Place, position: int, start: int) -> float:
        """`position` is the next word's in the whole text, and `start` its sentence's."""
        return math.inf if place.break_odds > BREAK_ODDS else -math.inf

    def later_odds(self, place: Place, first_odds: float, sequel: Sequel, position: int) -> float:
        return first_odds

    def end_probability(self, before: Surface, end: float, stop: float, tag: int) -> float:
        return end if end == stop else min(end + stop, 1.0)


@dataclass
class LearntJudge(Judge):
    first: WeightTable
    later: WeightTable
    ending: WeightTable

    def first_odds(self, place: Place, position: int, start: int) -> float:
        return log_odds(self.first, at_first_sight(place)) if is_possible(place) else -math.inf

    def later_odds(self, place: Place, first_odds: float, sequel: Sequel, position: int) -> float:
        groups = at_first_sight(place) + with_sequel(place, first_odds, sequel)
        return log_odds(self.later, groups) + _LEAN * place.before.is_spoken

    def end_probability(self, before: Surface, end: float, stop: float, tag: int) -> float:
        return probability(self.ending, at_ending(before, end, stop, tag))

    def to_dict(self) -> dict[str, Any]:
        return {field.name: pack_table(getattr(self, field.name)) for field in fields(self)}

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "LearntJudge":
        return cls(**{name: unpack_table(table) for name, table in data.items()})


def is_possible(place: Place) -> bool:
    """Between two capitalised words on one line there never is a boundary: they may be a name."""
    before, word = place.before.last[2].shape, place.word
    if word.gap > SPACE or before not in ("a", "Aa", "AaAa"):
        return True
    return place.break_odds > _UNLIKELY and (before == "a" or word.shape[0] != "A")


def stop_tag(search: Search) -> int:
    """The number of the full stop's tag. If the grammar has none, the end's stands in."""
    tags = search.scorer.grammar.tags
    return tags.index(".") if "." in tags else -1
