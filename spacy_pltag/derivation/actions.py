"""What one word does to a prefix tree.

The fringe is the path from the root to the last word. A word picks a site on it, which closes
every node below, and hangs a path of new nodes from it, ending in the word's tag. It may first
wrap the site in new nodes, and hang the path from the innermost of them.

    +NP +DT               "the": a predicted NP, whose head is still to come
    ^NN                   "dog": the head, which verifies it
    >S *! ^VP ^VBD        "barked": the finished prefix substitutes up into S
    >NP *^ +PP ^IN        "of": an auxiliary tree adjoins at an NP
    =SBAR ^S !NP ^PRP     "she": a predicted clause fills a slot, with its subject in place

Before a label, `^` marks its parent's head child, `!` an argument to the left of the head, `=` one
to the right, which fills a slot, and `+` any other child. `>` wraps the site, outermost first, and
`*` is the site under its new parent.
"""

from functools import lru_cache
from typing import NamedTuple

HEAD, LEFT_ARGUMENT, FILLER, DEPENDENT = "^", "!", "=", "+"


class Action(NamedTuple):
    path: tuple[tuple[str, str], ...]  # (link to the parent, label), from the top to the tag
    wrap: tuple[str, ...] = ()
    foot: str = ""  # the site's link to the innermost wrapping node

    @property
    def tag(self) -> str:
        return self.path[-1][1]

    @property
    def phrases(self) -> tuple[str, ...]:
        """The labels of the nodes that it makes, but for the tag."""
        return self.wrap + tuple(label for _, label in self.path[:-1])

    @property
    def spine_start(self) -> int:
        """Where in the path the word's own spine begins. The nodes before that are predicted."""
        start = len(self.path) - 1
        while start > 0 and self.path[start][0] == HEAD:
            start -= 1
        return start

    @property
    def gives_head(self) -> bool:
        """Whether the word heads the node that the path hangs from."""
        return self.path[0][0] == HEAD and self.spine_start == 0

    @property
    def fills_slot(self) -> bool:
        """Whether the path substitutes into the site's next slot."""
        return self.path[0][0] == FILLER

    def filling(self, fills_slot: bool) -> "Action":
        """The same action, as a substitution into a slot or else as a sister adjunction."""
        if fills_slot == self.fills_slot:
            return self
        top = FILLER if fills_slot else DEPENDENT, self.path[0][1]
        return self._replace(path=(top, *self.path[1:]))

    @property
    def prediction(self) -> tuple[str, ...]:
        """The labels of the prediction tree that comes with the word; empty if there is none."""
        wrap = () if self.foot == HEAD or self.gives_head else self.wrap
        return wrap + tuple(label for _, label in self.path[: self.spine_start])

    def __str__(self) -> str:
        wrap = [f">{label}" for label in self.wrap] + [f"*{self.foot}"] * bool(self.wrap)
        return " ".join(wrap + [link + label for link, label in self.path])


@lru_cache(maxsize=1 << 14)
def read_action(text: str) -> Action:
    """The inverse of `str(action)`.

    >>> read_action("+SBAR ^S !NP ^PRP").prediction
    ('SBAR', 'S')
    """
    parts = [(part[0], part[1:]) for part in text.split(" ")]
    wrap = tuple(label for mark, label in parts if mark == ">")
    if not wrap:
        return Action(tuple(parts))
    return Action(tuple(parts[len(wrap) + 1 :]), wrap, parts[len(wrap)][1])


class Slot(NamedTuple):
    """A substitution node to the right of the head, under the lowest spine node `parent`."""

    parent: str
    label: str
    anchor: str = ""  # the preposition or particle that the head predicts, if any

    def __str__(self) -> str:
        return " ".join(self)


@lru_cache(maxsize=1 << 12)
def read_slot(text: str) -> Slot:
    return Slot(*text.split(" ", 2))


class Step(NamedTuple):
    """One word's part in a derivation.

    `slots` is the word's template: what tells apart the elementary trees that share its spine. It
    is None in a packed step, which stands for all of them.
    """

    site: int  # how many phrases lie below the site on the fringe
    action: Action
    slots: tuple[Slot, ...] | None = ()

    @property
    def fills_slot(self) -> bool:
        return self.action.fills_slot
