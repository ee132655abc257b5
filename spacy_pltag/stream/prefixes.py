"""A sentence that a Stream is reading, with the roles of its words so far."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from .. import frames as plain
from ..derivation import actions
from ..parser.boundaries.finder import OpenSentence
from ..parser.reading.predictors import PredictorTable
from ..parser.search import Search
from ..roles.stability import Support, agreement, stability
from ..roles.walk import Walk
from ..scoring.linear.table import WeightTable
from ..semantics import derivation_account
from ..semantics.events import Event, EventReader

_SPARE_UNDONE = 8  # a walk starts afresh once it has undone so many more words than it has


class _Place(NamedTuple):
    text: str
    i: int  # as `Token.i` in the Doc of the whole text
    position: int  # among its sentence's words


class Word(_Place):
    """Stands in for a Token, since there is no Doc yet.

    It is equal from one step to the next, even if a boundary moves and its position with it.
    """

    def __str__(self) -> str:
        return self.text

    def __eq__(self, other: object) -> bool:
        return self[:2] == other[:2] if isinstance(other, Word) else tuple(self) == other

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self[:2])


class Words(NamedTuple):
    """Stands in for a Span. `i` and `position` are its first word's."""

    text: str
    start: int  # as `Token.i`
    end: int
    position: int

    @property
    def i(self) -> int:
        return self.start

    def __str__(self) -> str:
        return self.text


def stand_ins(words: Sequence[Word]) -> tuple[Callable[[int], Word], Callable[..., Words]]:
    """What makes a word and a span from their positions among a sentence's words."""
    return words.__getitem__, lambda text, a, b: Words(text, words[a].i, words[b - 1].i + 1, a)


class _WordEnds(NamedTuple):
    role: str
    argument: Word | None
    predicate: Word | None


class WordTriple(_WordEnds, plain.RoleTriple):
    """An end not yet read is None, and the triple then has `candidates`."""

    def completes(self, earlier: "WordTriple") -> bool:
        """Compare with an earlier triple.

        Args:
            earlier: A triple of an earlier step.

        Returns:
            Whether this is that incomplete triple, with what it lacked filled in.
        """
        fits = all(old is None or old == new for old, new in zip(earlier, self))
        return fits and self.is_complete and not earlier.is_complete


class Roles(NamedTuple):
    """What follows the parser: a walk without words, if anything does."""

    blank: Walk | None
    are_shown: bool
    stability: WeightTable | None

    def new_walk(self) -> Walk | None:
        return None if self.blank is None else self.blank.copy()


class _Work:
    """A search and its walk. An undo takes them over, and they are then made again if needed."""

    def __init__(self, search: Search, walk: Walk | None, roles: Roles, texts: list[str]):
        self.search, self.walk, self._roles, self._texts = search, walk, roles, texts
        self._rewinds = search.rewinds

    def current(self) -> "_Work":
        if self.search.rewinds != self._rewinds:
            old, self._rewinds = self.search, 0
            self.search = old.blank()
            self.search.extend(self._texts)
            self.walk = self._roles.new_walk()
            for text in self._texts if self.walk is not None else ():
                self.walk.follow(self.search, text)  # type: ignore[union-attr]
        return self


class Prefix:
    """It only ever grows, so what it says of a word never changes."""

    def __init__(self, sentence: OpenSentence, roles: Roles, walk: Walk | None = None):
        self.sentence, self.roles = sentence, roles
        self.words: list[Word] = []
        self._gaps: list[bool] = []  # whether white space comes before each
        # The sentence's own walk, which goes with its search through every undo.
        self._walk = roles.new_walk() if walk is None else walk
        self._work = _Work(sentence.search, self._walk, roles, sentence.words)
        self._predictors: PredictorTable | None = None
        self._events: tuple[int, list[Event]] = -1, []  # a hypothesis often comes again

    @property
    def search(self) -> Search:
        return self._work.current().search

    @property
    def walk(self) -> Walk | None:
        return self._work.current().walk

    def catch_up(self, places: Sequence[tuple[int, str]]) -> None:
        """Follow the search. `places` has each new word's `Token.i` and the gap before it."""
        for i, gap in places:
            self._gaps.append(bool(gap))
            self.words.append(Word(self.sentence.words[len(self.words)], i, len(self.words)))
            if self._walk is not None:
                self._walk.follow(self.sentence.search, self.words[-1].text)

    def rewound(self, sentence: OpenSentence) -> "Prefix":
        """For the same sentence as it was earlier. If that took the search, this takes the walk."""
        walk, length = self._walk, min(len(sentence.words), len(self.words))
        if walk is not None:
            if walk.undone > length + _SPARE_UNDONE:
                return Prefix(sentence, self.roles)
            walk = walk if sentence.search is self.sentence.search else walk.copy()
            walk.rewind(length)
        other = Prefix(sentence, self.roles, walk)
        other.words, other._gaps = self.words[:length], self._gaps[:length]
        return other

    @property
    def predictors(self) -> PredictorTable:
        if self._predictors is None:
            work, words = self._work, self.words  # and not `self`, which would make a cycle
            self._predictors = PredictorTable(
                lambda: [word.text for word in words],
                lambda: work.current().search.lattice(finished=False),
                lambda word: work.current().search.measures(word).entropy,
                lambda: work.current().search.lattice(finished=False).reanalyses,
                work.search.blank,
            )
        return self._predictors

    def derivation(self, position: int) -> list[actions.Step]:
        lattice = self.search.lattice(finished=False)
        edges = lattice.best_edges(position) if self.walk is None else self.walk.path(position)
        return lattice.derivation(edges, self.texts(position))

    def texts(self, position: int) -> list[str]:
        return self.sentence.words[: position + 1]

    def triples(self, position: int) -> list[plain.Triple]:
        if self.walk is None or not self.roles.are_shown or position < 0:
            return []
        return self.walk.triples(position)

    def events(self, position: int) -> list[Event]:
        if self.walk is None or not self.roles.are_shown:
            return []
        if self._events[0] != position:
            steps, triples = self.derivation(position), self.triples(position)
            account = derivation_account(self.texts(position), steps, triples, False)
            senses, spaces = self.walk.senses(position), [*self._gaps[1 : position + 1], False]
            reader = EventReader(account, senses, spaces, *stand_ins(self.words))
            self._events = position, reader.events()
        return self._events[1]

    def agreement(self, position: int) -> dict[WordTriple, float]:
        shares = {} if self.walk is None else agreement(self.walk, position)
        return {self.bind(triple): share for triple, share in shares.items()}

    def support(self, position: int) -> dict[WordTriple, Support]:
        if self.walk is None or not self.roles.are_shown:
            return {}
        table, sentence = self.roles.stability, self.sentence
        found = stability(table, self.walk, position, sentence.words, sentence.tags)
        return {self.bind(triple): support for triple, support in found.items()}

    def bind(self, triple: plain.Triple, shift: int = 0) -> WordTriple:
        """`shift` is added to the words' positions."""
        words = (None if end is None else self.words[end] for end in triple[1:])
        ends = (word and Word(word.text, word.i, word.position + shift) for word in words)
        return WordTriple(triple.role, *ends).like(triple)
