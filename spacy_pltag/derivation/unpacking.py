"""From a packed path, which only says where slots are filled, to each word's own template."""

from collections.abc import Iterable, Iterator, Sequence

from ..trees import preorder
from .actions import FILLER, HEAD, Slot, Step
from .constituents import Constituent
from .prefix import replay


def unpack(steps: Sequence[Step], awaited: Iterable[tuple[int, Slot]] = ()) -> list[Step]:
    """Give each word the slots that later steps fill, and then those still `awaited`.

    An awaited slot comes with its phrase's height on the fringe.
    """
    root = replay(steps, [""] * len(steps)).constituents()
    slots: list[list[Slot]] = [[] for _ in steps]
    fillers = set()
    heads = {}
    for word, node in slot_holders(root):
        heads[id(node)] = word
        for child in node.children:
            if child.link == FILLER:
                slots[word].append(Slot(node.label, child.label))
                fillers.add(child.start)
    fringe = root.fringe()
    for height, slot in awaited:
        # Under a model of format 1, a state's slots may be those of another path into it.
        if (head := heads.get(id(fringe[-1 - height]))) is not None:
            slots[head].append(slot)
    return [
        Step(step.site, step.action.filling(word in fillers), tuple(slots[word]))
        for word, step in enumerate(steps)
    ]


def slot_holders(root: Constituent) -> Iterator[tuple[int, Constituent]]:
    """The spine nodes that may have slots, with their heads: of each label, the lowest."""
    lowest = {
        (node.head, node.label): node
        for node in preorder(root)
        if not node.is_adjoined and any(child.link == HEAD for child in node.children)
    }
    return ((head, node) for (head, _), node in lowest.items() if head is not None)
