"""What closed-class words do to the phrases they are in: quantify, negate, name and conjoin."""

from collections.abc import Container, Sequence
from dataclasses import dataclass

from ..english.lexicon import SemanticLexicon
from ..trees import TOP
from .formula import ALL, EXISTS, NO
from .referents import Function, Referent

DEFINITE = "the"
_STRENGTH = ["", EXISTS, DEFINITE, ALL]  # "all the" is universal


@dataclass(slots=True)
class Meaning:
    noun: str = ""  # what the referent's own predicate or constant is made from, if it has one
    quantifier: str = ""
    is_negative: bool = False  # brings a negation to its host
    is_name: bool = False
    conjunction: str = ""  # what joins it to its host, if it is a conjunct


class Reader:
    """Gives referents their meanings. Dependents whose work is done by that are taken out."""

    def __init__(
        self, words: Sequence[str], lexicon: SemanticLexicon, in_roles: Container[Referent]
    ):
        self.words, self.lexicon, self.in_roles = words, lexicon, in_roles
        self.meanings: dict[Referent, Meaning] = {}

    def read(self, referent: Referent, *, is_negation: bool) -> None:
        """Valid once the referent's dependents have been read."""
        lexicon = self.lexicon
        word = "" if referent.word is None else self.words[referent.word]
        meaning = self.meanings[referent] = Meaning(word, is_name=referent.tag in lexicon.names)
        if is_negation or word in lexicon.negations:
            meaning.noun, meaning.is_negative, meaning.is_name = "", self._denies(referent), False
            referent.function = Function.MODIFIER
        elif word in lexicon.pronouns and not meaning.is_name:
            quantifier, meaning.noun = lexicon.pronouns[word]
            _quantify(meaning, quantifier)
        elif referent.tag in lexicon.personal:
            meaning.quantifier = DEFINITE
        if referent.tag in lexicon.possessors:
            referent.function = Function.POSSESSOR
        if referent.dependents:
            self._conjoin(referent)
            self._absorb(referent, meaning)

    def _denies(self, negation: Referent) -> bool:
        after = (negation.word or 0) + 1
        return self.lexicon.after_false_negation.isdisjoint(self.words[after : after + 1])

    def _conjoin(self, host: Referent) -> None:
        """A conjunction marks what stands on its far side from the head, and the list before it."""
        head = len(self.words) if host.word is None else host.word
        phrases = [d for d in host.dependents if d.dependents or not self._is_punctuation(d)]
        joined = set()
        for index, conjunction in enumerate(phrases):
            if conjunction.label not in self.lexicon.conjunctions or conjunction.word is None:
                continue
            side = 1 if conjunction.word > head else -1
            parts = [conjunction, *conjunction.dependents]
            is_plain = not any(part.dependents or part in self.in_roles for part in parts[1:])
            if not (is_plain and 0 <= index + side < len(phrases)) or conjunction in self.in_roles:
                continue
            conjuncts = [phrases[index + side]]
            if conjuncts[0].function not in (Function.MODIFIER, Function.CONJUNCT):
                continue
            before = index - 1
            while side > 0 and before >= 0 and _is_listed(phrases[before], conjuncts[0], head):
                conjuncts.append(phrases[before])
                before -= 1
            words = sorted(part.word for part in parts if part.word is not None)
            for conjunct in conjuncts:
                conjunct.function = Function.CONJUNCT
                self.meanings[conjunct].conjunction = " ".join(self.words[w] for w in words)
            joined.add(conjunction)
        host.dependents = [phrase for phrase in phrases if phrase not in joined]

    def _absorb(self, host: Referent, meaning: Meaning) -> None:
        kept, name = [], []
        for dependent in host.dependents:
            inner = self.meanings[dependent]
            if dependent.word is None or dependent.dependents or dependent in self.in_roles:
                kept.append(dependent)
            elif meaning.is_name and inner.is_name and dependent.is_bare:
                name.append((dependent.word, inner.noun))
            elif not self._is_function_word(dependent, host):
                kept.append(dependent)
        host.dependents = kept
        if name and host.word is not None:
            meaning.noun = " ".join(part for _, part in sorted([*name, (host.word, meaning.noun)]))
        if any(dependent.function is Function.POSSESSOR for dependent in kept):
            _quantify(meaning, DEFINITE)

    def _is_function_word(self, dependent: Referent, host: Referent) -> bool:
        """Whether a one-word dependent only marks its host. If so, the host takes the mark."""
        lexicon, meaning, inner = self.lexicon, self.meanings[host], self.meanings[dependent]
        if dependent.function is Function.FRONTED or dependent.label in lexicon.conjunctions:
            if inner.noun in lexicon.silent:
                return True
        elif dependent.tag in lexicon.possessive_marks:
            host.function = Function.POSSESSOR
            return True
        if host.label in lexicon.clauses or host.label == TOP:
            return False
        if inner.is_negative and not inner.noun:
            meaning.is_negative = True
            return True
        head = len(self.words) if host.word is None else host.word
        is_before = max(host.links, default=-1) < dependent.start < head
        if is_before and dependent.is_bare and inner.noun in lexicon.determiners:
            _quantify(meaning, lexicon.determiners[inner.noun])
            return True
        return False

    def _is_punctuation(self, referent: Referent) -> bool:
        return referent.tag in self.lexicon.rules.punctuation and referent not in self.in_roles


def _quantify(meaning: Meaning, quantifier: str) -> None:
    if quantifier == NO:
        meaning.is_negative, quantifier = True, EXISTS
    meaning.quantifier = max(meaning.quantifier, quantifier, key=_STRENGTH.index)


def _is_listed(phrase: Referent, last: Referent, head: int) -> bool:
    """Whether a phrase before a conjunction is another item of the list that `last` ends."""
    is_alike = phrase.label == last.label and phrase.site_start == last.site_start
    return is_alike and phrase.start > head and phrase.function is not Function.OBJECT
