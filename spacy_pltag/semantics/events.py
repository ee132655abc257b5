"""Events: who did what to whom, and whether it happened."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..english.lexicon import LEXICON
from ..english.verbs import verbs
from ..frames import is_core
from .account import Account
from .clauses import Clause
from .mentions import Mention, Mentions
from .referents import STATEMENT, Function, Referent
from .tuples import relation_tuple

COMMON_LIGHT_VERBS = ("make", "take", "give")
_LIGHT_VERB, _ITS_NOUN = "ARGM-LVB", "ARGM-PRR"
_ACTION = re.compile(r"(ion|ment|sis|iry|[^e]al|ure|ance|death)s?$")  # a noun that names one
_UNLABELLED = 0.5  # the probability of an event that the labeller did not find
_NOT_PARTICIPANTS = (_LIGHT_VERB, _ITS_NOUN, "ARGM-MOD", "ARGM-DIS", "ARGM-CXN", "C-ARGM-CXN")


class Phrase(NamedTuple):
    """Stands in for a Span where there is no Doc."""

    text: str
    start: int
    end: int

    def __str__(self) -> str:
        return self.text


class Participant(NamedTuple):
    """`span` and `head` are a Span and a Token in a Doc, and stand-ins for those in a Stream."""

    role: str  # PropBank's
    name: str  # the same for every verb, such as "agent"
    span: Any
    head: Any
    text: str  # what it refers to, which the span may only point at
    preposition: str | None


@dataclass(slots=True, repr=False)
class Event:
    """What a predicate says. docs/guides/events.md describes each attribute."""

    predicate: Any
    sense: str
    probability: float
    lemma: str
    participants: tuple[Participant, ...]
    negated: bool
    modal: str | None
    mood: str
    factuality: str
    source: Any
    condition: Any
    _tuple: tuple[str, ...] | None = field(default=None, compare=False)
    start_time: float | None = None  # in seconds, if a Stream was given its words' times
    end_time: float | None = None

    def as_tuple(self) -> tuple[str, ...] | None:
        """Give the event as open information extraction does.

        Returns:
            The subject, the relation and the other arguments. None without a verb and a subject.
        """
        return self._tuple

    def __repr__(self) -> str:
        said = ((p.name, f"{p.preposition or ''} {p.text}".lstrip()) for p in self.participants)
        parts = [f"{name}={text!r}" for name, text in said]
        notes = ["negated"] * self.negated + [self.mood] * (self.mood != STATEMENT)
        return f"<{self.lemma}({', '.join(parts)}): {', '.join([*notes, self.factuality])}>"


class _Predicate(NamedTuple):
    clause: Clause
    sense: tuple[str, float]
    roles: list[tuple[str, Referent]]
    noun: Referent | None = None  # that a light verb supports


@dataclass
class EventReader:
    account: Account
    senses: Mapping[int, tuple[str, float]]  # each predicate's roleset and probability
    spaces: Sequence[bool] | None = None
    word: Callable[[int], Any] = int  # makes what stands for a word
    span: Callable[[str, int, int], Any] = Phrase

    def events(self) -> list[Event]:
        found: dict[tuple[int, int], _Predicate] = {}
        supported: set[Referent] = set()
        for clause in self.account.clauses:
            word = clause.referent.word
            if word is None or clause.is_empty or clause.referent in supported:
                continue
            if not (sense := self.senses.get(word) or _first_sense(clause)):
                continue
            if nouns := self._supported_nouns(clause, sense[0]):
                supported.update(nouns)
                for noun in nouns:
                    roles, sense = self._joined_roles(clause, noun), self.senses[noun.word or 0]
                    found[word, noun.begin] = _Predicate(clause, sense, roles, noun)
            elif clause.is_verbal or _says_something(clause):
                # What a coordination shares has been copied to each of its branches.
                same = found.setdefault(
                    (word, clause.referent.begin), _Predicate(clause, sense, [])
                )
                same.roles.extend(role for role in clause.roles if role[0] not in _NOT_PARTICIPANTS)
        mentions = Mentions(self.account, self.spaces)
        return [event for key in sorted(found) if (event := self._event(found[key], mentions))]

    def _supported_nouns(self, verb: Clause, sense: str) -> list[Referent]:
        """The "decision" of "make a decision", whose roleset is the event's."""
        lemma, below = (
            sense.rpartition(".")[0],
            (c for c in self.account.clauses if c.outer is verb),
        )
        is_marked = sense.endswith(".LV") or (
            lemma in COMMON_LIGHT_VERBS
            and any(c.filler(_LIGHT_VERB) is verb.referent for c in below)
        )
        if not (is_marked or lemma in LEXICON.light_verbs):
            return []
        named = [argument for name, argument in verb.roles if name == _ITS_NOUN]
        objects = [d for d in verb.dependents if d.function is Function.OBJECT]
        placed = [verb.subject] if verb.is_passive or not objects else objects
        return [
            noun
            for phrase in named or filter(None, placed)
            for noun in phrase.leaves()
            if noun.word in self.senses and noun.tag.startswith("NN") and not phrase.links
            if is_marked or _ACTION.search(noun.said)
        ]

    def _joined_roles(self, verb: Clause, noun: Referent) -> list[tuple[str, Referent]]:
        """The noun's roles, and the verb's. The verb's numbers are those of another roleset."""
        roles = next((c.roles[:] for c in self.account.clauses if c.referent is noun), [])
        agent = verb.filler("ARG0") if verb.is_passive else verb.subject
        if agent and not any(name == "ARG0" or argument is agent for name, argument in roles):
            roles.append(("ARG0", agent))
        for name, argument in verb.roles:
            if noun not in argument.leaves() and all(argument is not taken for _, taken in roles):
                roles.append(("ARGM-GOL" if is_core(name) else name, argument))
        return [role for role in roles if role[0] not in _NOT_PARTICIPANTS]

    def _event(self, predicate: _Predicate, mentions: Mentions) -> Event | None:
        (clause, (sense, probability), roles, noun), words = predicate, mentions.words
        lemma = sense.rpartition(".")[0].replace("_", " ") or clause.referent.said
        particle = _particle(clause, lemma, words) if noun is None else None
        if particle is not None and f" {words[particle]}" not in lemma:
            lemma = f"{lemma.partition(' ')[0]} {words[particle]}"
        found: dict[tuple[int, str], Mention] = {}
        for role, argument in roles:
            if argument in (clause.source, clause.condition) or argument.word == (particle or -1):
                continue
            is_object = particle in argument.links  # though it was parsed as a preposition's
            for mention in mentions.of(argument, clause):
                key = mention.start, "ARG1" if is_object else role.removeprefix("C-")
                found.setdefault(key, mention._replace(preposition=None) if is_object else mention)
        if not found and not (clause.is_verbal and (clause.subject or clause.mood != STATEMENT)):
            return None

        def span(start: int, end: int) -> Any:
            return self.span(mentions.text(start, end), start, end)

        source, condition, name_of = clause.source, clause.condition, verbs().role_name
        source = span(*mentions.bare(source, clause)) if source and source.end else None
        condition = condition and span(*mentions.core(condition, clause))
        participants = tuple(
            Participant(role, name_of(sense, role), span(m.start, m.end), self.word(m.head), *m[3:])
            for (_, role), m in sorted(found.items())
        )
        if noun is not None:
            roles = [("ARG1", noun), *(r for r in roles if not noun.begin <= r[1].begin < noun.end)]
        word = self.word(clause.referent.word or 0)
        stance = clause.is_negated, clause.modal, clause.mood, clause.factuality, source, condition
        spoken = relation_tuple(clause, roles, particle, mentions)
        return Event(word, sense, probability, lemma, participants, *stance, spoken)


def _first_sense(clause: Clause) -> tuple[str, float] | None:
    """For the verbs that PropBank leaves out, such as that of "stolen goods"."""
    if not (clause.referent.tag.startswith("VB") and clause.roles):
        return None
    first = verbs().senses
    known = [(not x.endswith(("ed", "ing")), len(x), x) for x in clause.lemmas if x in first]
    return (first[max(known)[-1]], _UNLABELLED) if known else None


def _says_something(predicate: Clause) -> bool:
    """Of a noun or an adjective: "its refusal" does, and "its price" and "a big fire" do not."""
    is_action = _ACTION.search(predicate.referent.said)
    told = (is_action or filler.tag != "PRP$" for name, filler in predicate.roles if is_core(name))
    return any(told) and not predicate.filler(_LIGHT_VERB)


def _particle(clause: Clause, lemma: str, words: Sequence[str]) -> int | None:
    after = (clause.referent.word or 0) + 1
    for dependent in clause.dependents:
        if dependent.label in LEXICON.particles and dependent.word is not None:
            return dependent.word
        if dependent.begin >= after and lemma.endswith(f" {dependent.said}"):
            return dependent.word
    if not clause.is_verbal or after == len(words):
        return None
    is_switch = words[after] in ("on", "off") and clause.lemmas & LEXICON.switching
    is_particle = lemma.endswith(f" {words[after]}") or (is_switch and not clause.is_passive)
    return after if is_particle else None
