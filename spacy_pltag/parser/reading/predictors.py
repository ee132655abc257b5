"""A sentence's predictors, from its lattice and, for two of them, from the network that made it."""

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any
from weakref import WeakSet

from numpy.typing import NDArray

from ...derivation.prefix import replay
from ...words import normalise
from ..lattice import Lattice
from ..model.scorer import Scorer
from ..preference_lattice import PreferenceLattice
from ..search import Search
from .memory import MemoryCosts
from .names import Predictors

# The networks that this process has, so that a record need only name its own. Two may be equal.
networks: "WeakSet[Scorer]" = WeakSet()


def search_entries(search: Search, measures: bytes) -> dict[str, Any]:
    """A search's measures, and what a record needs for it to be run again."""
    networks.add(search.scorer)
    settings = [search.scorer.name, search.beam, search.threshold]
    settings += search.looks_again, search.repairs
    return {"measures": measures, "search": settings}


def search_again(settings: Sequence[Any] | None) -> Search | None:
    """None if this process lacks the network."""
    scorer = settings and next((one for one in list(networks) if one.name == settings[0]), None)
    if not (settings and scorer):
        return None
    return Search(scorer, *settings[1:])


class PredictorTable:
    """The sentence may still be growing, so its lattice and the rest are fetched when needed."""

    def __init__(
        self,
        words: Callable[[], Sequence[str]],
        lattice: Callable[[], Lattice],
        entropy: Callable[[int], float],
        reanalyses: Callable[[], NDArray[Any]],
        blank_search: Callable[[], Search | None],
    ):
        self._words, self._lattice, self._entropy = words, lattice, entropy
        self._fetch_reanalyses, self._blank_search = reanalyses, blank_search
        self._search: Search | None = None
        self._next_entropies: list[float] = []
        self._reanalyses: list[float] = []
        self._structures: dict[int, tuple[int, ...]] = {}
        self._costs = MemoryCosts()
        self._path: list[int] = []
        self._leaves = [self._costs.empty]  # and the prefix after each edge of that path

    def row(self, word: int) -> Predictors:
        return Predictors(*(self.value(name, word) for name in Predictors._fields))

    def value(self, name: str, word: int) -> Any:
        if name in _STRUCTURAL:
            return self._structure(word)[_STRUCTURAL.index(name)]
        return getattr(self, f"_{name}")(word)

    def _structure(self, word: int) -> tuple[int, ...]:
        if word not in self._structures:
            lattice, path, leaves = self._lattice(), self._path, self._leaves
            new: list[int] = []
            # Only the steps in which this word's best path leaves the last one's are applied.
            for column, edge in zip(range(word, -1, -1), lattice.edges_back(word)):
                if new and path[column : column + 1] == [edge]:
                    break
                new.append(edge)
            kept = word + 1 - len(new)
            path[kept:], steps = new[::-1], lattice.steps(new[::-1])
            leaves[kept:] = accumulate(steps, self._costs.extended, initial=leaves[kept])
            (site, action, _), slots = steps[-1], lattice.open_slots(path)
            if isinstance(lattice, PreferenceLattice):
                words = self._words()
                slots = replay(lattice.derivation(lattice.best_edges(word), words), words).awaited
            nodes = len(action.phrases), site + bool(action.wrap)
            self._structures[word] = (*nodes, *self._costs.at(leaves[-1], slots))
        return self._structures[word]

    def _entropy_reduction(self, word: int) -> float:
        return max(self._entropy(word - 1) - self._entropy(word), 0.0) if word else 0.0

    def _reanalysis(self, word: int) -> float:
        if word >= len(self._reanalyses):
            self._reanalyses = self._fetch_reanalyses().tolist()
        return self._reanalyses[word]

    def _next_word_entropy(self, word: int) -> float | None:
        if (search := self._own_search()) is None:
            return None
        if word >= len(search):  # a few more words come cheaply with it
            coming = self._words()[len(search) : word + _TOGETHER]
            self._next_entropies += search.next_word_entropies(coming)
        return self._next_entropies[word]

    def _log_frequency(self, word: int) -> float | None:
        if (search := self._own_search()) is None:
            return None
        return search.scorer.lexicon.log_frequency(normalise(self._words()[word]))

    def _own_search(self) -> Search | None:
        if self._search is None:
            self._search = self._blank_search()
        return self._search


_TOGETHER = 8
_STRUCTURAL = Predictors._fields[:5]
