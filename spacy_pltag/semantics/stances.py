"""Each clause's mood, negation, modal, source and condition, and so whether it is given as a fact.

Rules settle what the words settle. Where they do not, as for a participle or a relative clause,
a logistic regression learnt from It Happened decides. It may also doubt a plain main clause.
"""

from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from pathlib import Path

import srsly

from ..english.inflection import possible_lemmas
from ..english.lexicon import LEXICON
from .clauses import Clause
from .commitment import CLAIMED, Bearing, bearing, condition_kind
from .formula import NO
from .moods import Moods
from .referents import CONDITIONS, REQUEST, STATEMENT, UNKNOWN, YES, Commitment, Function, Referent

WEIGHTS_FILE = Path(__file__).parents[1] / "english" / "factuality.json"
Weights = Mapping[str, float]  # a clause is a fact if those of its features sum to more than zero

_OPPOSITE = {YES: NO, NO: YES, UNKNOWN: UNKNOWN}


@cache
def shipped_weights() -> Weights:
    return srsly.json_loads(WEIGHTS_FILE.read_bytes())


class Stances:
    """Sets the clauses' stances, outer ones first. With empty weights, the rules decide alone."""

    def __init__(self, clauses: Sequence[Clause], moods: Moods, weights: Weights | None):
        self.moods, self.words = moods, moods.words
        self.weights = shipped_weights() if weights is None else weights
        self.features: dict[Clause, list[str]] = {}  # of the clauses that the weights decided
        self._of_phrase = {clause.phrase: clause for clause in reversed(clauses)}
        self._reporters: set[Referent] = set()  # as "she said" is, in the middle of a sentence
        for clause in clauses:
            clause.is_negated = moods.is_negated(clause)
            if clause.is_verbal:
                self._take_clause(clause)
            else:
                self._take_other(clause)
            clause.referent.factuality = clause.factuality
        moods.mark_requests(clauses)

    def _take_other(self, predicate: Clause) -> None:
        """A noun's or an adjective's event is a fact only inside a clause that is one."""
        outer = predicate.outer
        phrase = predicate.path[0] if predicate.path else predicate.phrase
        if outer is not None:
            predicate.source, predicate.condition = outer.source, outer.condition
            if predicate.phrase.label.startswith("ADJ") and not predicate.path:  # "is happy"
                for name in ("factuality", "reason", "mood", "is_negated", "modal"):
                    setattr(predicate, name, getattr(outer, name))
                return
            is_intended = phrase is not outer.subject and outer.lemmas & LEXICON.intending
            if outer.factuality != YES or is_intended or phrase.commitment in CONDITIONS:
                predicate.factuality, predicate.reason = UNKNOWN, outer.reason
        if predicate.is_negated or predicate.phrase.commitment is Commitment.DENIED:
            predicate.factuality = _OPPOSITE[predicate.factuality]
        elif not LEXICON.open_links.isdisjoint(predicate.links):
            predicate.factuality = UNKNOWN

    def _take_clause(self, clause: Clause) -> None:
        outer = None if clause.phrase in self._reporters else clause.outer
        if outer:
            found = bearing(clause, outer, self.words)
        elif LEXICON.open_links.isdisjoint(clause.links):
            found = Bearing("relative" if clause.path else "main", YES, is_guess=True)
        else:
            found = Bearing("whether", UNKNOWN)
        clause.modal = next((w for w in clause.auxiliaries if w in LEXICON.modal_operators), None)
        clause.mood = self.moods.mood(clause, not outer or found.kind in (CLAIMED, "joined"))
        reason = self._read_dependents(clause)
        if clause.mood != STATEMENT:
            reason = clause.mood
        elif clause.modal and not _is_actual(clause):
            reason = reason or clause.modal
        elif not clause.is_negated and any(group.is_disjunction for group in clause.groups):
            reason = reason or "or"
        if outer and self._is_marked_by(clause, outer):
            marker = outer.referent.said
            outer.is_empty, clause.mood = True, outer.mood
            clause.is_negated ^= outer.is_negated
            clause.modal = outer.modal or LEXICON.semi_modals.get(marker) or None
            was_done = marker in ("had", "used") and outer.factuality == YES  # "she had to leave"
            found = Bearing("marked", YES if was_done else UNKNOWN)
        if reason or (found.factuality == UNKNOWN and not found.is_guess):
            clause.factuality, clause.reason = UNKNOWN, reason or found.kind
        else:
            factuality = self._guess(clause, found) if found.is_guess else found.factuality
            is_missed = any(d.said in LEXICON.near_misses for d in clause.dependents)
            clause.factuality = (
                _OPPOSITE[factuality] if clause.is_negated != is_missed else factuality
            )
        if outer and clause.factuality == UNKNOWN:
            self._lend_condition(clause, outer)
            clause.source = clause.source or found.source or outer.source
            if found.kind not in ("relative", "condition"):
                clause.condition = clause.condition or outer.condition

    def _lend_condition(self, clause: Clause, outer: Clause) -> None:
        """The parser may attach the "if" of "end it by writing if it rains" too low."""
        is_low = "if" in clause.links and clause.host.is_nominal
        is_adjunct = not (clause.is_finite or outer.takes(clause.phrase))
        condition = clause.phrase if is_low else clause.condition if is_adjunct else None
        main = outer if outer.is_verbal else outer.outer
        if condition and main and (main.modal or main.mood == REQUEST):
            main.condition = main.condition or condition

    def _read_dependents(self, clause: Clause) -> str:
        """Set its source and its condition. Returns what keeps it from being a fact, if any."""
        words, reason = self.words, ""
        for dependent in clause.dependents:
            if dependent.begin >= dependent.end:
                continue
            first, inner = words[dependent.begin], self._of_phrase.get(dependent)
            if kind := condition_kind(dependent, clause, words):
                dependent.commitment, dependent.mood = kind, STATEMENT
                clause.condition, reason = clause.condition or dependent, "conditional"
                # The labeller may take either verb of "provided that it rains" for its head.
                parts = dependent.dependents
                clause.roles[:] = [
                    (name, dependent if a in parts else a) for name, a in clause.roles
                ]
                if inner and inner.referent.word == dependent.begin and not dependent.is_inverted:
                    inner.is_empty = True  # "provided"
            elif first == "according" and dependent.links:
                clause.source, reason = dependent, CLAIMED
            elif inner and self._is_reporter(inner, clause):
                self._reporters.add(dependent)
                inner.roles.append(("ARG1", clause.phrase))
                clause.source, reason = inner.filler("ARG0") or inner.subject, CLAIMED
            elif first in LEXICON.future_times and clause.role_of(dependent) == "ARGM-TMP":
                is_past = "VBD" in self.moods.tags[clause.phrase.begin : clause.phrase.end]
                reason = reason or ("" if is_past else "future")
            elif dependent.function is Function.MODIFIER and not dependent.links:
                said = dependent.said
                is_hedge = said in LEXICON.hedges and said not in LEXICON.near_misses
                reason = reason or "hedge" * is_hedge
        return reason

    def _is_reporter(self, inner: Clause, host: Clause) -> bool:
        if inner.lemmas.isdisjoint(LEXICON.claiming) or inner.links not in ([], ["as"]):
            return False
        has_theme = inner.filler("ARG1") not in (None, host.phrase, host.subject)
        is_aside = not host.role_of(inner.phrase) or bool(inner.links)
        is_aside &= not inner.dependent(Function.FRONTED) and inner.subject is not host.subject
        return inner.is_verbal and inner.is_finite and is_aside and not has_theme

    def _is_marked_by(self, clause: Clause, outer: Clause) -> bool:
        """Whether the outer verb is a part of this clause, as in "has to go" and "let's go"."""
        verb = outer.referent.word
        if verb is None or clause.path or clause.phrase.begin != verb + 1:
            return False
        if self.words[verb] == "let":
            return clause.phrase.opening(self.words) in ("'s", "us") and outer.mood == REQUEST
        is_marker = self.words[verb] in LEXICON.semi_modals and clause.is_infinitive
        return is_marker and not outer.is_passive

    def _guess(self, clause: Clause, found: Bearing) -> str:
        self.features[clause] = features = self._describe(clause, found)
        score = sum([self.weights.get(feature, 0.0) for feature in features])
        return found.factuality if not self.weights else YES if score > 0 else UNKNOWN

    def _describe(self, clause: Clause, found: Bearing) -> list[str]:
        words, verb, subject, kind = self.words, clause.referent, clause.subject, found.kind
        form, wh = " ".join([*clause.auxiliaries, verb.tag]), clause.dependent(Function.FRONTED)
        link = " ".join(clause.links) or (wh.said if wh else "")
        features = [
            *("", f"rule {found.factuality}", f"{kind} {found.factuality}", f"form {form}"),
            *(f"{kind} {form}", f"{kind} link {link}", f"{link} {form}"),
            *(f"verb {_stem(verb.said)}", f"subject {subject and subject.said}"),
            f"{kind} subject {subject and subject.tag} {verb.tag}",
            f"{kind} ends {self.moods.has_mark}",
            *(f"with {d.said}" for d in clause.dependents if d.tag[:2] in ("RB", "UH")),
        ]
        if (outer := clause.outer) and kind != "main":
            host, above = clause.host, f"{outer.factuality} {outer.reason}"
            tense = outer.auxiliaries[0] if outer.auxiliaries else outer.referent.tag
            features += [
                *(f"above {above}", f"{kind} above {above}", f"{form} above {outer.factuality}"),
                *(f"{kind} host {_stem(host.said)}", f"{kind} {host.tag} {form}"),
                *(f"{kind} opens {host.opening(words)}", f"{kind} {form} under {tense}"),
                f"{kind} {outer.role_of(clause.phrase)} {link} {clause.is_infinitive}",
            ]
        return features


def _is_actual(clause: Clause) -> bool:
    """ "She could not come" and "she could smell it" say what happened, despite their modal."""
    if clause.auxiliaries == ["could"] and clause.is_negated:
        return True
    is_open = clause.links or not clause.subject or clause.subject.said in ("you", "we", "one")
    is_now = clause.auxiliaries in (["can"], ["could"]) and not clause.filler("ARGM-TMP")
    return is_now and not (is_open or clause.lemmas.isdisjoint(LEXICON.perceiving))


@lru_cache(maxsize=20_000)
def _stem(word: str) -> str:
    return min(sorted(possible_lemmas(word)), key=len)
