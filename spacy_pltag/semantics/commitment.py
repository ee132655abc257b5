"""How far a sentence commits its speaker to a phrase inside it."""

from collections.abc import Container, Sequence
from enum import Enum, auto

from ..english.inflection import possible_lemmas
from ..english.lexicon import SemanticLexicon
from .referents import Function, Referent


class Commitment(Enum):
    ASSERTED = auto()  # as far as its host is
    PRESUPPOSED = auto()  # "knew that": even if its host is denied
    ENTERTAINED = auto()  # "said that", "wanted to": true in some world of its host's
    DOUBTED = auto()  # "doubted that": false in such a world
    DENIED = auto()  # "without", "failed to"
    CONDITION = auto()  # "if"
    EXCEPTION = auto()  # "unless"
    REQUIREMENT = auto()  # "only if"


CONDITIONS = (Commitment.CONDITION, Commitment.EXCEPTION, Commitment.REQUIREMENT)


def commitment(
    phrase: Referent,
    host: Referent,
    words: Sequence[str],
    lexicon: SemanticLexicon,
    *,
    is_argument: bool,
    is_adjunct: bool,
    is_relative: bool,
) -> Commitment:
    """The host gives an argument a numbered role, and an adjunct another. A relative gives one."""
    first = phrase.leaves()[0]
    marks = [*phrase.links, *(first.links if first is not phrase else ())]
    links = [words[word] for word in marks]
    opening = min(marks, default=0)
    before = words[opening - 1] if opening else ""
    if _among(phrase.links, words, lexicon.denying_links) or (
        links == ["of"] and before == "instead"
    ):
        return Commitment.DENIED
    if phrase.label not in lexicon.clauses:
        return Commitment.ASSERTED
    auxiliaries = phrase.auxiliaries or first.auxiliaries
    is_infinitive = _among(auxiliaries[:1], words, {"to"})
    is_complement = is_argument or (not is_adjunct and _stands_as_complement(phrase, links))
    lemmas = possible_lemmas(words[host.word]) if host.word is not None else set()
    if conditional := next(
        (lexicon.conditionals[w] for w in links if w in lexicon.conditionals), ""
    ):
        is_question = is_complement and not lemmas.isdisjoint(lexicon.asking)
        if is_question or before in ("even", "as") or host.label not in lexicon.clauses:
            return Commitment.ENTERTAINED
        return Commitment.REQUIREMENT if before == "only" else Commitment[conditional.upper()]
    if (
        phrase.is_inverted
        and not is_complement
        and _among(auxiliaries[:1], words, lexicon.inverting)
    ):
        return Commitment.CONDITION
    if not lexicon.open_links.isdisjoint(links):
        return Commitment.ENTERTAINED
    if not (is_complement or is_infinitive or ("that" in links and not is_relative)):
        return Commitment.ASSERTED
    verb = auxiliaries[0] if auxiliaries else first.word
    is_finite = not is_infinitive and (
        bool(auxiliaries) or first.tag in lexicon.finite or verb is None
    )
    if not lemmas.isdisjoint(lexicon.doubting):
        return Commitment.DOUBTED
    if is_finite:
        return (
            Commitment.ENTERTAINED if lemmas.isdisjoint(lexicon.factive) else Commitment.PRESUPPOSED
        )
    if not is_complement:  # a purpose
        return Commitment.ENTERTAINED
    if not lemmas.isdisjoint(lexicon.averting) or ("from" in links and lemmas & {"stop", "keep"}):
        return Commitment.DENIED
    return Commitment.ENTERTAINED if lemmas.isdisjoint(lexicon.implicative) else Commitment.ASSERTED


def _stands_as_complement(clause: Referent, links: list[str]) -> bool:
    is_adverbial = any(
        d.function is Function.FRONTED and "ADV" in d.label for d in clause.dependents
    )
    is_placed = clause.function in (Function.OBJECT, Function.SUBJECT)
    return is_placed and not is_adverbial and set(links) <= {"that", "if", "whether", "for"}


def _among(positions: Sequence[int], words: Sequence[str], wanted: Container[str]) -> bool:
    return any(words[position] in wanted for position in positions)
