"""The view of a sentence's record that every reader takes, and what components put in one.

Indices are relative to the sentence.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .derivation.actions import Step
from .derivation.prefix import replay
from .errors import PipelineError
from .frames import Argument, Frame, Triple, sorted_triples, triples_of
from .parser.kept_paths import kept_entries, read_kept
from .parser.lattice import (
    AWAITED,
    EDGE,
    ENDING,
    FINISHED,
    RANKED,
    Lattice,
    Measures,
    Path,
    Ranking,
)
from .parser.preference_lattice import PreferenceLattice
from .parser.reading.predictors import PredictorTable, search_again
from .record import Record
from .roles.triples import CANDIDATE, HELD, held_triples, incomplete_triples
from .sentences import WORD_LABELS, Annex, Sentence
from .trees import Tree

Entries = Mapping[str, Any]
# Derivations that differ only in their heads give one tree, so k trees can take more than k paths.
_PATHS_PER_TREE = 8
_DECODED = {"lattice", "ranking", "best", "tags", "tree", "drafts"}


class Reading(NamedTuple):
    """A hypothesis. `score` is on a log scale, and compares only within a word's readings."""

    tree: Tree
    score: float
    steps: list[Step]


class Origin(NamedTuple):
    """Where a command read a sentence."""

    source: str | int | float  # a file's name, or a record's id
    text: str
    offsets: list[list[int]]  # each word's start and end in the source's characters


class Analysis:
    """What is known of a sentence. A layer that no component has added is None.

    It has the attributes of a `Sentence`, so writers and scorers take either.
    """

    def __init__(self, words: Sequence[str], record: Entries, spaces: Sequence[bool] | None = None):
        self.words = list(words)
        self.record = record if isinstance(record, Record) else Record(record)
        self.spaces = None if spaces is None else list(spaces)
        self.states: Any = None  # the encoder's, while later components may still read them
        self.walk: Any = None  # the labeller's, while the reranker may still go on from it

    def extended(self, entries: Entries, **live: Any) -> "Analysis":
        """With more in its record.

        It keeps the lattice and the trees that it has. `live` sets attributes that would otherwise
        be read back from the record, and a new `ranking` replaces all that came of the old one.
        """
        other = Analysis(self.words, self.record.updated(entries), self.spaces)
        if (known := vars(self)).get("lattice") is not None:
            names = known.keys() & ({"lattice", "drafts"} if "ranking" in live else _DECODED)
            vars(other).update((name, known[name]) for name in names)
        vars(other).update({"states": self.states} | live)
        return other

    @property
    def is_parsed(self) -> bool:
        """Whether it has prefix trees."""
        return "actions" in self.record

    @cached_property
    def lattice(self) -> Lattice | None:
        """Unless the record has the whole of it, only the paths that `ranking` leads along."""
        record = self.record
        if "steps" in record:
            lattice, self.ranking = read_kept(record)
            return lattice
        if "edges" not in record:
            return None
        paths = (
            record["actions"],
            self._array("edges", EDGE),
            self._array("columns", "<u4"),
            self._array("endings", ENDING),
        )
        if "preferences" in record:
            preferences = self._array("preferences", "<u2").reshape(len(self.words), -1)
            return PreferenceLattice(
                *paths,
                [],
                np.empty(0, AWAITED),
                templates=record["templates"],
                preferences=preferences,
            )
        awaited, revised = self._array("awaited", AWAITED), self._array("revised", "<f4")
        return Lattice(*paths, record["slots"], awaited, revised, self._array("repaired", "<u4"))

    @cached_property
    def ranking(self) -> Ranking | None:
        if "steps" in self.record:
            self.lattice, ranking = read_kept(self.record)
            return ranking
        if "ranked" not in self.record:
            return None
        return Ranking(
            self._array("ranked", RANKED),
            self._array("ranked_columns", "<u4"),
            self._array("finished", FINISHED),
            self._array("finished_edges", "<u4").reshape(-1, len(self.words)),
        )

    @cached_property
    def best(self) -> Path:
        """The finished hypothesis that the tree, tags and frames come from."""
        return self._order.best_finished()

    @cached_property
    def tree(self) -> Tree | None:
        if self.lattice is not None:
            return replay(self.lattice.steps(self.best.edges), self.words).to_tree(closed=True)
        text = self.record.get("tree")
        return None if text is None else Tree.from_string(text, self.words)

    @property
    def complete(self) -> bool:
        """False if no full derivation survived, and the tree was closed from the best prefix."""
        return self.best.complete if self.lattice else self.record.get("complete", True)

    @cached_property
    def tags(self) -> list[str] | None:
        if self.lattice is not None:
            return self.lattice.tags(self.best.edges)
        return self._list("tags")

    @property
    def lemmas(self) -> list[str] | None:
        return self._list("lemmas")

    @property
    def heads(self) -> list[int] | None:
        return self._list("heads")

    @property
    def deps(self) -> list[str] | None:
        return self._list("deps")

    @property
    def pos(self) -> list[str] | None:
        return self._list("pos")

    @property
    def morphs(self) -> list[str] | None:
        return self._list("morphs")

    @property
    def annex(self) -> Annex | None:
        return Annex(*self.record["annex"]) if "annex" in self.record else None

    @property
    def origin(self) -> Origin | None:
        return Origin(*self.record["origin"]) if "origin" in self.record else None

    @cached_property
    def frames(self) -> list[Frame] | None:
        if "frames" not in self.record:
            return None
        return [
            Frame(predicate, sense, tuple(Argument(*arg) for arg in args), probability)
            for predicate, sense, args, probability in self.record["frames"]
        ]

    @property
    def triples(self) -> list[Triple] | None:
        return None if self.frames is None else triples_of(self.frames)

    @cached_property
    def drafts(self) -> list["Analysis"]:
        """The other sentences that some words were at first taken to be in."""
        records = map(Record.open, self.record.get("drafts", ()))
        return [Analysis(record["draft"], record) for record in records]

    def first_report(self, word: int) -> tuple["Analysis", int]:
        """The sentence that a word was taken to be in when it was read, and its place there.

        That is this one, unless a later word moved the boundary before it.
        """
        for draft in self.drafts:
            if word in draft.record["reported"]:
                return draft, word + draft.record["shift"]
        return self, word

    @cached_property
    def measures(self) -> list[Measures] | None:
        """Each word's, as they were first reported."""
        if self._measures is None or not self.drafts:
            return self._measures
        reports = map(self.first_report, range(len(self.words)))
        return [(sentence._measures or [])[word] for sentence, word in reports]

    @cached_property
    def _measures(self) -> list[Measures] | None:
        if "measures" not in self.record:
            return None
        rows = self._array("measures", "<f4").reshape(len(self.words), -1).tolist()
        return [Measures._make([*row[:-1], bool(row[-1])]) for row in rows]

    @cached_property
    def predictors(self) -> PredictorTable | None:
        if (lattice := self.lattice) is None or (measures := self._measures) is None:
            return None
        words, settings = self.words, self.record.get("search")
        is_stored = "reanalyses" in self.record
        return PredictorTable(
            lambda: words,
            lambda: lattice,
            lambda word: measures[word].entropy,
            lambda: self._array("reanalyses", "<f4") if is_stored else lattice.reanalyses,
            lambda: search_again(settings),
        )

    @property
    def lm_surprisals(self) -> list[float] | None:
        return self._list("lm_surprisal")

    def derivation(self, word: int | None = None) -> list[Step]:
        """The best analysis up to `word`, with slots. Without a word, the finished one."""
        edges = self.best.edges if word is None else self._order.best_edges(word)
        return self.require_lattice().derivation(edges, self.words, finished=word is None)

    def prefix_tree(self, word: int) -> Tree:
        return replay(self.derivation(word), self.words).to_tree()

    def prefix_triples(self, word: int) -> list[Triple] | None:
        """The triples known at `word`, incomplete ones included. None without the labeller."""
        if "held" not in self.record:
            return None
        roles, (held, candidates) = self.record["roles"], self.prefix_rows
        incomplete = incomplete_triples(candidates, roles, word)
        return sorted_triples(held_triples(held, roles, word) + incomplete)

    def paths(self, word: int | None = None) -> Iterator[Path]:
        """The hypotheses at `word`, or the finished ones, best first."""
        return self._order.paths(word)

    def readings(self, word: int | None, k: int) -> list[Reading]:
        """Up to k different trees at `word`, or finished ones, best first."""
        found: dict[str, Reading] = {}
        for path in islice(self.paths(word), k * _PATHS_PER_TREE):
            steps = self.require_lattice().derivation(path.edges, self.words, finished=word is None)
            tree = replay(steps, self.words).to_tree(closed=word is None)
            found.setdefault(str(tree), Reading(tree, path.score, steps))
            if len(found) == k:
                break
        return list(found.values())

    def k_best(self, k: int) -> list[Reading]:
        return self.readings(None, k)

    def to_sentence(self) -> Sentence:
        layers = self.tags, self.tree, self.frames, self.lemmas, self.heads, self.deps, self.spaces
        starts_paragraph = self.record.get("starts_paragraph", False)
        return Sentence(self.words, *layers, starts_paragraph, self.pos, self.morphs, self.annex)

    def require_lattice(self) -> Lattice:
        if self.lattice is None:
            raise PipelineError("this sentence has no prefix trees: add 'pltag_parser' first")
        return self.lattice

    @property
    def _order(self) -> Lattice | Ranking:
        return self.ranking or self.require_lattice()

    @cached_property
    def prefix_rows(self) -> tuple[NDArray[Any], NDArray[Any]]:
        """Format 1 has no candidates, and keeps its incomplete triples with the others."""
        return self._array("held", HELD), self._array("candidates", CANDIDATE)

    def _array(self, key: str, dtype: DTypeLike) -> NDArray[Any]:
        return np.frombuffer(self.record.get(key, b""), dtype)

    def _list(self, key: str) -> list[Any] | None:
        return list(self.record[key]) if key in self.record else None


def lattice_entries(lattice: Lattice) -> dict[str, Any]:
    """The whole of it, with its own short lists of actions and slots."""
    edges, awaited = lattice.edges.copy(), lattice.awaited.copy()
    actions, edges["action"] = np.unique(edges["action"], return_inverse=True)
    slots, awaited["slot"] = np.unique(awaited["slot"], return_inverse=True)
    return {
        "actions": [lattice.actions[action] for action in actions.tolist()],
        "slots": [lattice.slots[slot] for slot in slots.tolist()],
        "edges": edges.tobytes(),
        "awaited": awaited.tobytes(),
        "columns": lattice.offsets.tobytes(),
        "endings": lattice.endings.tobytes(),
        "revised": lattice.revised.tobytes(),
        "repaired": lattice.repaired.tobytes(),
    }


def parser_entries(lattice: Lattice, k_best: int) -> tuple[dict[str, Any], Path]:
    """Only the paths that the attributes can show. The best finished one comes with them."""
    finished = list(islice(lattice.paths(), k_best * _PATHS_PER_TREE))
    return kept_entries(lattice, None, finished), finished[0]


def draft_entries(drafts: Sequence[Analysis]) -> dict[str, Any]:
    return {"drafts": [draft.record.stored for draft in drafts]} if drafts else {}


def ranking_entries(parsed: Analysis, lattice: Lattice, ranking: Ranking) -> dict[str, Any]:
    """In the form that the sentence's lattice was stored in."""
    if "edges" not in parsed.record:
        return kept_entries(lattice, ranking, ranking.paths()) | {"is_reranked": True}
    return {
        "is_reranked": True,
        "ranked": ranking.hypotheses.tobytes(),
        "ranked_columns": ranking.offsets.tobytes(),
        "finished": ranking.finished.tobytes(),
        "finished_edges": ranking.finished_edges.tobytes(),
    }


def held_entries(
    roles: Sequence[str], held: NDArray[Any], candidates: NDArray[Any]
) -> dict[str, Any]:
    return {"roles": roles, "held": held.tobytes(), "candidates": candidates.tobytes()}


def frame_entries(frames: Iterable[Frame]) -> dict[str, Any]:
    return {"frames": list(frames)}


def sentence_entries(sentence: Sentence) -> dict[str, Any]:
    entries = {key: getattr(sentence, key) for key in (*WORD_LABELS, "heads")}
    entries["tree"] = None if sentence.tree is None else str(sentence.tree)
    entries["starts_paragraph"] = sentence.starts_paragraph or None
    entries["annex"] = sentence.annex and list(sentence.annex)
    if sentence.frames is not None:
        entries |= frame_entries(sentence.frames)
    return {key: value for key, value in entries.items() if value is not None}
