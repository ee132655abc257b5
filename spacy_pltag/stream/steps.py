"""What a Stream reports at each word. All but the measures is worked out only when it is read."""

import math
from functools import cached_property
from typing import Any, NamedTuple

from .. import frames as plain
from ..derivation import actions
from ..derivation.prefix import replay
from ..formats.writers.jsonl import candidate_entries
from ..reading.names import Predictors
from ..reading.predictors import PredictorTable
from ..roles.walk import Walk
from ..search.beam import Search
from ..search.lattice import Measures
from ..semantics import Formula, compose
from ..trees import Tree


class Word(NamedTuple):
    """Stands in for a Token, since there is no Doc yet. It is equal from one step to the next."""

    text: str
    i: int  # as `Token.i` in the Doc of the whole text
    position: int  # among its sentence's words

    def __str__(self) -> str:
        return self.text


class _WordEnds(NamedTuple):
    role: str
    argument: Word | None
    predicate: Word | None


class WordTriple(_WordEnds, plain.RoleTriple):
    """An end not yet read is None, and the triple then has `candidates`."""

    def completes(self, earlier: "WordTriple") -> bool:
        """Whether this is an incomplete triple with what it lacked filled in."""
        fits = all(old is None or old == new for old, new in zip(earlier, self))
        return fits and self.is_complete and not earlier.is_complete


class Prefix:
    """A sentence being read. It only ever grows, so what it says of a word never changes."""

    def __init__(self, search: Search, walk: Walk | None, has_roles: bool):
        self.search, self.walk, self.has_roles = search, walk, has_roles
        self.words: list[Word] = []
        self._predictors: PredictorTable | None = None

    def copy(self) -> "Prefix":
        walk = None if self.walk is None else self.walk.copy()
        other = Prefix(self.search.copy(), walk, self.has_roles)
        other.words = self.words[:]
        return other

    def push(self, text: str, i: int) -> None:
        self.search.push(text)
        if self.walk is not None:
            self.walk.follow(self.search, text)
        self.words.append(Word(text, i, len(self.words)))

    @property
    def predictors(self) -> PredictorTable:
        if self._predictors is None:
            search, words = self.search, self.words  # and not `self`, which would make a cycle
            self._predictors = PredictorTable(
                lambda: [word.text for word in words],
                lambda: search.lattice(finished=False),
                lambda word: search.measures(word).entropy,
                search.blank,
            )
        return self._predictors

    def derivation(self, position: int) -> list[actions.Step]:
        lattice = self.search.lattice(finished=False)
        edges = lattice.best_edges(position) if self.walk is None else self.walk.path(position)
        return lattice.derivation(edges, self.texts(position))

    def texts(self, position: int) -> list[str]:
        return [word.text for word in self.words[: position + 1]]

    def triples(self, position: int, rank: int = 0) -> list[plain.Triple]:
        if self.walk is None or not self.has_roles or position < 0:
            return []
        return self.walk.triples(position, rank)

    def shares(self, position: int) -> list[float]:
        """Each hypothesis's part of the beam's probability, best first."""
        scores = [] if self.walk is None else self.walk.scores(position)
        weights = [math.exp(score - scores[0]) for score in scores]
        total = math.fsum(weights)
        return [weight / total for weight in weights]

    def bind(self, triple: plain.Triple) -> WordTriple:
        ends = (None if end is None else self.words[end] for end in triple[1:])
        return WordTriple(triple.role, *ends).like(triple)


class Step:
    """The analysis of a sentence up to one word. Later pushes and undos leave it as it is.

    It keeps its sentence's whole search alive, so a long-running program should let it go.
    """

    def __init__(self, prefix: Prefix, sentence: int):
        self._prefix = prefix
        self.sentence = sentence
        self.word, self.i, self.position = prefix.words[-1]
        self.measures: Measures = prefix.search.measures(self.position)
        (
            self.surprisal,
            self.syntactic_surprisal,
            self.lexical_surprisal,
            self.entropy,
            self.verification_cost,
            self.difficulty,
            self.is_unknown,
        ) = self.measures

    def __getattr__(self, name: str) -> Any:
        """Each of the `predictors`, by itself."""
        if name not in Predictors._fields:
            raise AttributeError(f"a Step has no attribute {name!r}")
        return self._prefix.predictors.value(name, self.position)

    @property
    def predictors(self) -> Predictors:
        return self._prefix.predictors.row(self.position)

    def __repr__(self) -> str:
        return f"<Step {self.sentence}:{self.position} {self.word!r}>"

    @cached_property
    def tree(self) -> Tree:
        return replay(self._derivation, self._prefix.texts(self.position)).to_tree()

    @property
    def tag(self) -> str:
        return self._derivation[-1].action.tag

    @cached_property
    def logical_form(self) -> Formula:
        triples = self._prefix.triples(self.position) if self._prefix.has_roles else None
        return compose(self._prefix.texts(self.position), self._derivation, triples)

    @property
    def triples(self) -> list[WordTriple] | None:
        """Those of the best analysis, incomplete ones included. None without the labeller."""
        return self._now[:] if self._prefix.has_roles else None

    @property
    def added(self) -> list[WordTriple]:
        """The new triples, other than those in `completed`."""
        completed = self.completed
        return [triple for triple in self._new if triple not in completed]

    @property
    def completed(self) -> list[WordTriple]:
        """The new triples that take the place of an incomplete one with the same role."""
        return [triple for triple in self._new if any(map(triple.completes, self._gone))]

    @property
    def withdrawn(self) -> list[WordTriple]:
        """The previous word's triples that are neither held nor completed here."""
        return [old for old in self._gone if not any(new.completes(old) for new in self._new)]

    @cached_property
    def agreement(self) -> dict[WordTriple, float]:
        """For each triple held or withdrawn, the share of the beam's probability that holds it."""
        prefix = self._prefix
        found = dict.fromkeys([*self._now, *self.withdrawn], 0.0)
        for rank, share in enumerate(prefix.shares(self.position) if found else ()):
            for triple in found.keys() & map(prefix.bind, prefix.triples(self.position, rank)):
                found[triple] = min(found[triple] + share, 1.0)
        return found

    def stable(self, agreement: float = 0.9) -> list[WordTriple]:
        """The complete triples on which at least this much of the beam agrees."""
        return [t for t in self._now if t.is_complete and self.agreement[t] >= agreement]

    def to_json(self, digits: int = 4) -> dict[str, Any]:
        """What `pltag stream` writes. The ends of triples count words within the sentence."""

        def described(triple: WordTriple) -> dict[str, Any]:
            argument, predicate = (end and end.position for end in triple[1:])
            ends = {"role": triple.role, "argument": argument, "predicate": predicate}
            agreement = {"agreement": round(self.agreement[triple], digits)}
            return ends | agreement | candidate_entries(triple, digits)

        entries = {name: getattr(self, name) for name in ("sentence", "position", "word", "tag")}
        entries["tree"] = str(self.tree)
        if self._prefix.has_roles:
            for name in ("triples", "added", "completed", "withdrawn"):
                entries[name] = [described(triple) for triple in getattr(self, name)]
        for name, value in self.measures._asdict().items():
            entries[name] = value if isinstance(value, bool) else round(value, digits)
        return entries

    @cached_property
    def _derivation(self) -> list[actions.Step]:
        return self._prefix.derivation(self.position)

    @cached_property
    def _now(self) -> list[WordTriple]:
        return list(map(self._prefix.bind, self._prefix.triples(self.position)))

    @cached_property
    def _before(self) -> list[WordTriple]:
        return list(map(self._prefix.bind, self._prefix.triples(self.position - 1)))

    @cached_property
    def _new(self) -> list[WordTriple]:
        return _without(self._now, self._before)

    @cached_property
    def _gone(self) -> list[WordTriple]:
        return _without(self._before, self._now)


def _without(triples: list[WordTriple], others: list[WordTriple]) -> list[WordTriple]:
    unwanted = set(others)
    return [triple for triple in triples if triple not in unwanted]
