"""A language's closed-class words and its categories."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import srsly

from ..grammar.heads import HeadRules


@dataclass(frozen=True)
class SemanticLexicon:
    """A category is a phrase label or a tag. Words are in lower case."""

    rules: HeadRules
    clauses: frozenset[str]  # describe an event, and are the scope of their operators
    linking: frozenset[str]  # their head relates its complement to what the phrase attaches to
    fronted: frozenset[str]  # head a clause in the syntax, but take a role in it
    particles: frozenset[str]
    properties: frozenset[str]  # as modifiers, they describe their host's own variable
    second_objects: frozenset[str]  # the object before one has the higher role: "tell X that"
    referents: frozenset[str]  # tags whose words, heading a phrase, are new in the discourse
    verb_phrases: frozenset[str]  # a verb with one for a complement is an auxiliary
    names: frozenset[str]
    personal: frozenset[str]
    possessors: frozenset[str]
    possessive_marks: frozenset[str]
    conjunctions: frozenset[str]
    nominals: frozenset[str]
    finite: frozenset[str]
    questions: frozenset[str]
    inversions: frozenset[str]
    determiners: dict[str, str]  # to "exists", "the", "all" or "no"
    pronouns: dict[str, list[str]]  # to a quantifier and a noun
    modals: dict[str, str]  # the full forms of contracted ones
    negations: frozenset[str]
    correlatives: frozenset[str]  # open a coordination
    disjunctions: frozenset[str]
    denying_conjunctions: frozenset[str]  # negate the conjunct after them
    collective_links: frozenset[str]  # take a coordination whole
    denying_links: frozenset[str]
    open_links: frozenset[str]  # leave it open whether their clause is true
    conditionals: dict[str, str]  # to "condition" or "exception"
    inverting: frozenset[str]  # auxiliaries that open a condition: "had I known"
    modal_operators: dict[str, str]  # to "wide", or "narrow" if a negation after them scopes over
    hedges: frozenset[str]  # adverbs that work as modals do
    privatives: frozenset[str]  # adjectives that take back their noun: "a fake gun"
    # Lemmas, by what they say of a clause that is their argument. Any other leaves it open.
    factive: frozenset[str]  # a finite one is true
    implicative: frozenset[str]  # any other is true
    averting: frozenset[str]  # any other is false
    doubting: frozenset[str]
    asking: frozenset[str]  # "if" after them opens a question
    after_false_negation: frozenset[str]  # "not only" denies nothing
    silent: frozenset[str]  # add nothing as auxiliaries, or at the start of a clause


@cache
def english() -> SemanticLexicon:
    data = srsly.json_loads(Path(__file__).with_suffix(".json").read_bytes())
    rules = HeadRules.load(data.pop("head_rules"))
    data |= data.pop("categories")
    for key, value in data.items():
        data[key] = frozenset(value) if isinstance(value, list) else value
    return SemanticLexicon(rules, **data)
