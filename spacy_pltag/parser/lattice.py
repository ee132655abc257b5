"""What a beam search leaves behind. Trees are built from it only on demand.

Each word has a column of edges. An edge is a step from a state of the previous column to a state of
this one; hypotheses with equal fringes share a state, so a state may have several edges into it.
States are numbered best first, and edge j of a column is the best way into state j.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import starmap
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..derivation.actions import Slot, Step, read_action, read_slot
from ..derivation.prefix import PrefixTree
from ..derivation.unpacking import unpack
from .best_paths import Paths, reanalyses

# `score` is what the edge adds to a hypothesis; `step_score` is log P(step | tag, fringe, word),
# plus the second look at what it closes.
EDGE = np.dtype(
    [
        ("source", "<u2"),
        ("target", "<u2"),
        ("site", "<u2"),
        ("action", "<u2"),
        ("score", "<f4"),
        ("step_score", "<f4"),
    ]
)
# What ending the sentence in a state adds to its score, whether its derivation is whole, and where
# it then comes among the states.
ENDING = np.dtype([("score", "<f4"), ("complete", "<u2"), ("rank", "<u2")])
# A slot that is more likely than not, under the phrase at a height of a state's fringe. A state is
# named by its best edge; its rows lie together, the lowest phrase's first.
AWAITED = np.dtype([("state", "<u4"), ("height", "<u2"), ("slot", "<u2"), ("probability", "<f4")])


class Measures(NamedTuple):
    """How hard one word was, in bits."""

    surprisal: float
    syntactic_surprisal: float
    lexical_surprisal: float
    entropy: float
    verification_cost: float
    difficulty: float
    is_unknown: bool


class Path(NamedTuple):
    """One hypothesis: an edge for each word, as indices into `Lattice.edges`."""

    edges: list[int]
    score: float
    complete: bool = False


@dataclass
class Lattice:
    actions: Sequence[str]
    edges: NDArray[Any]
    offsets: NDArray[np.uint32]  # column i is edges[offsets[i] : offsets[i + 1]]
    endings: NDArray[Any]  # one for each last state of the finished paths
    slots: Sequence[str]
    awaited: NDArray[Any]
    # Each edge's score once the sentence has ended, or empty if that changes none.
    revised: NDArray[np.float32] = field(default_factory=lambda: np.empty(0, np.float32))
    # Where the columns of a second search lie, after the others, if the finished paths are its own.
    repaired: NDArray[np.uint32] = field(default_factory=lambda: np.empty(0, np.uint32))
    # Each column's best state, if the states are in another model's order.
    leaders: NDArray[Any] | None = None
    states: Any = None  # the encoder's, which are not stored

    @classmethod
    def of_derivation(cls, steps: Sequence[Step]) -> "Lattice":
        """A lattice with just this path, for labelling a tree that no search found."""
        edges = np.array([(0, 0, step.site, i, 0, 0) for i, step in enumerate(steps)], EDGE)
        prefix, awaited = PrefixTree(), []
        slots: dict[str, int] = {}
        for word, step in enumerate(steps):
            prefix.apply(step, "")
            for height, slot in prefix.awaited:
                awaited.append((word, height, slots.setdefault(str(slot), len(slots)), 1))
        return cls(
            [str(step.action) for step in steps],
            edges,
            np.arange(len(steps) + 1, dtype=np.uint32),
            np.array([(0, True, 0)], ENDING),
            list(slots),
            np.array(awaited, AWAITED),
        )

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def column(self, word: int) -> NDArray[Any]:
        return self.edges[self.offsets[word] : self.offsets[word + 1]]

    @cached_property
    def reanalyses(self) -> NDArray[np.float32]:
        """For each word, how far it moved the belief in the states before it, in bits."""
        return reanalyses(self.edges, self.offsets)

    def steps(self, edges: Sequence[int]) -> list[Step]:
        """The packed steps along a path."""
        chosen = self.edges[list(edges)]
        return [
            Step(site, read_action(self.actions[action]), None)
            for site, action in zip(chosen["site"].tolist(), chosen["action"].tolist())
        ]

    def tags(self, edges: Sequence[int]) -> list[str]:
        actions = self.edges["action"][list(edges)].tolist()
        return [read_action(self.actions[action]).tag for action in actions]

    def derivation(
        self, edges: Sequence[int], words: Sequence[str], *, finished: bool = False
    ) -> list[Step]:
        """The steps along a path, with the slots that it fills and, unless `finished`, awaits."""
        return unpack(self.steps(edges), () if finished else self.open_slots(edges))

    def open_slots(self, edges: Sequence[int]) -> list[tuple[int, Slot]]:
        """The likely slots at the end of a path, each with its phrase's height on the fringe."""
        if edges[-1] >= self.offsets[-1]:  # a second search notes none
            return []
        state = int(self.offsets[len(edges) - 1]) + int(self.edges["target"][edges[-1]])
        rows = self.awaited[self.awaited["state"] == state].tolist()
        return [(height, read_slot(self.slots[slot])) for _, height, slot, _ in rows]

    def best_edges(self, word: int, state: int | None = None) -> list[int]:
        """The best path into a state of this word's column, by default the best one."""
        return list(self.edges_back(word, state))[::-1]

    def edges_back(self, word: int, state: int | None = None) -> Iterator[int]:
        if state is None:
            state = 0 if self.leaders is None else self.leaders.item(word)
        sources = self.edges["source"]
        for column in range(word, -1, -1):
            yield (edge := self.offsets.item(column) + state)
            state = sources.item(edge)

    def best_finished(self) -> Path:
        return next(self.paths())

    def paths(self, word: int | None = None) -> Iterator[Path]:
        """Every path up to `word`, best first. Without a word, finished ones, complete first."""
        scores = self.revised if word is None and len(self.revised) else self.edges["score"]
        if word is None:
            offsets = self.repaired if len(self.repaired) else self.offsets
            return starmap(Path, Paths(self.edges, scores, offsets, self.endings))
        return starmap(Path, Paths(self.edges, scores, self.offsets[: word + 2], None))


# A hypothesis in a ranking: the one it extends in the previous column, its edge and its score.
# Those that were kept only in case they led somewhere come last, and have no score.
RANKED = np.dtype([("back", "<u2"), ("edge", "<u4"), ("score", "<f4")])
FINISHED = np.dtype([("back", "<u2"), ("complete", "<u2"), ("score", "<f4")])


@dataclass
class Ranking:
    """Another model's order of the paths through a lattice: each column is best first."""

    hypotheses: NDArray[Any]
    offsets: NDArray[np.uint32]
    finished: NDArray[Any]
    finished_edges: Any  # a row for each, or else empty, and `back` leads to them

    def best_edges(self, word: int, rank: int = 0) -> list[int]:
        backs, edges = self.hypotheses["back"], self.hypotheses["edge"]
        path = []
        for offset in self.offsets[: word + 1].tolist()[::-1]:
            path.append(int(edges[offset + rank]))
            rank = int(backs[offset + rank])
        return path[::-1]

    def best_finished(self) -> Path:
        return next(self.paths())

    def paths(self, word: int | None = None) -> Iterator[Path]:
        """The hypotheses at `word`, best first. Without a word, the finished ones."""
        if word is None:
            last, rows = len(self.offsets) - 2, self.finished_edges
            for rank, (back, complete, score) in enumerate(self.finished.tolist()):
                edges = rows[rank].tolist() if len(rows) else self.best_edges(last, back)
                yield Path(edges, score, bool(complete))
            return
        scores = self.hypotheses["score"][self.offsets[word] : self.offsets[word + 1]]
        for rank, score in enumerate(scores[~np.isnan(scores)].tolist()):
            yield Path(self.best_edges(word, rank), score)
