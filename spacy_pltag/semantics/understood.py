"""The roles that English leaves understood, where the labeller has missed or misplaced them."""

from collections.abc import Sequence
from itertools import pairwise

from ..english.lexicon import LEXICON
from ..english.verbs import verbs
from ..frames import is_core
from .clauses import Clause
from .referents import Function, Referent

_RELATIVES = ("who", "whom", "which", "that", "where", "when")
# By the preposition before a relative pronoun.
_FRONTED_ROLES = {"": "ARG1", "to": "ARG2", "from": "ARG2", "in": "ARGM-LOC", "at": "ARGM-LOC"}
_DUMMIES = ("it", "there")


def add_understood_roles(clauses: Sequence[Clause], words: Sequence[str]) -> None:
    for clause in clauses:
        if not clause.referent.tag.startswith("VB"):
            continue
        if clause.host.is_nominal:
            _relate_to_noun(clause, clause.host, words)
        elif clause.subject is None and clause.outer and not clause.is_finite:
            _control(clause, clause.outer)
        elif clause.subject is None and clause.outer:
            _ask_for_subject(clause)
        subject = clause.subject
        if subject and not clause.role_of(subject) and subject.said not in _DUMMIES:
            _give_subject(clause, subject)
        _give_object(clause)
    conjuncts = [clause for clause in clauses if clause.groups and clause.is_verbal]
    for later, earlier in pairwise(reversed(conjuncts)):
        if earlier.phrase is later.phrase:
            _share_object(earlier, later)


def _relate_to_noun(clause: Clause, noun: Referent, words: Sequence[str]) -> None:
    wh, outer = clause.dependent(Function.FRONTED), clause.outer
    if wh and any(d.said == "whose" for d in wh.dependents):
        clause.roles[:] = [(name, wh if a is noun else a) for name, a in clause.roles]
        noun = wh
    elif wh and wh.said in _RELATIVES:
        kept = [(name, noun if a is wh else a) for name, a in clause.roles]
        clause.roles[:] = dict.fromkeys(kept)
    if clause.subject is not None:
        if wh and wh.label == "WHNP" and not clause.role_of(noun):
            link = words[wh.links[0]] if wh.links else ""
            name = _FRONTED_ROLES.get(link, "ARGM-ADV")
            clause.roles += [(name, noun)] * (not clause.filler(name))
    elif wh or not (clause.links or clause.is_infinitive):
        clause.subject = noun
    elif outer and outer.referent is noun:  # "her decision to leave"
        clause.subject = outer.filler("ARG0")


def _ask_for_subject(clause: Clause) -> None:
    """In "do you know who left", it is not you who left."""
    if (wh := clause.dependent(Function.FRONTED)) and wh.label == "WHNP":
        clause.roles[:] = [(name, wh if a.end <= wh.begin else a) for name, a in clause.roles]
        clause.subject = wh


def _control(clause: Clause, host: Clause) -> None:
    """Find the subject of "to leave" or "leaving" in the clause above."""
    phrase = clause.phrase
    found = next((a for n, a in clause.roles if is_core(n) and a.end <= phrase.begin), None)
    if phrase.label == "ADJP" and host.takes(phrase):  # "is tired"
        clause.subject = found or host.subject
        return
    if not host.is_verbal:  # an adjective
        host = host.outer or host
    objects = [
        d
        for d in host.dependents
        if d.function is Function.OBJECT and d.is_nominal and d.end <= phrase.begin
    ]
    is_listed = not host.lemmas.isdisjoint(LEXICON.object_control) and clause.is_infinitive
    if objects and (is_listed or (host.takes(phrase) and not found)):
        is_objects = host.lemmas.isdisjoint(LEXICON.subject_control)
        clause.subject = objects[0] if is_objects else host.subject
    elif found and "promise" not in host.lemmas:
        clause.subject = found
    elif phrase.function is not Function.SUBJECT and host.subject:
        is_agents = host.is_passive and phrase.begin > host.subject.begin and not host.takes(phrase)
        if not is_agents and host.subject.said not in _DUMMIES:
            clause.subject = host.subject
    if found and clause.subject:
        clause.roles[:] = [(name, clause.subject if a is found else a) for name, a in clause.roles]


def _give_object(clause: Clause) -> None:
    """The labeller may pass over an odd phrase, such as one that holds a correction."""
    objects = clause.referent.having(Function.OBJECT)
    if len(objects) != 1 or clause.is_passive or clause.filler("ARG1"):
        return
    [found] = objects
    is_free = not any(found.begin <= argument.begin < found.end for _, argument in clause.roles)
    if is_free and found.is_nominal and found.word is not None and not found.links:
        clause.roles.append(("ARG1", found))


def _give_subject(clause: Clause, subject: Referent) -> None:
    before = (a for name, a in clause.roles if is_core(name) and a.begin < clause.referent.start)
    if not any(subject.begin <= argument.begin < subject.end for argument in before):
        is_theme = clause.is_passive or not clause.lemmas.isdisjoint(verbs().agentless)
        if not clause.filler(name := "ARG1" if is_theme else "ARG0"):
            clause.roles.insert(0, (name, subject))


def _share_object(earlier: Clause, later: Clause) -> None:
    """In "wash and dry the cups", both verbs have the object. In "smile and take it", one has."""
    verb, other = earlier.referent, later.referent
    is_bare = verb.word is not None and verb.end == verb.word + 1 and not earlier.filler("ARG1")
    is_alike = verb.tag[:2] == other.tag[:2] == "VB" and later.subject is earlier.subject
    if is_bare and is_alike and earlier.lemmas.isdisjoint(verbs().intransitive):
        theme = later.filler("ARG1")
        if theme and theme.begin > other.start and theme.is_nominal:
            earlier.roles.append(("ARG1", theme))
