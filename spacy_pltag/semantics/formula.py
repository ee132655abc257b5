"""Formulas as data, and their text in the syntax of `nltk.sem`."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import groupby
from typing import Any, Literal, NamedTuple

EXISTS, ALL, NO = "exists", "all", "no"
AND, OR, NOT, IMPLIES = "&", "|", "-", "->"

_ASCII_SYMBOLS = re.compile(r"[^0-9A-Za-z\x80-\U0010ffff]+")
# What nltk.sem would read as a variable or an operator.
_RESERVED = re.compile(r"[A-Za-z]\d*|some|exists?|all|forall|iota|not|and|or|implies|iff|True")


class Term(NamedTuple):
    """A variable, or the constant for a name. `word` is its head word: None until that is read."""

    name: str
    kind: Literal["event", "entity", "world", "constant"]
    word: int | None

    def __str__(self) -> str:
        return self.name


class Conjunct(NamedTuple):
    """A predicate, a role or a relation. An unknown predicate is `_` and its variable's number."""

    predicate: str
    terms: tuple[Term, ...]
    is_predicted: bool = False  # a preposition or particle that the verb leads one to expect

    def __str__(self) -> str:
        names = ",".join([term.name for term in self.terms])
        return f"{self.predicate}{'?' * self.is_predicted}({names})"


@dataclass(eq=False, slots=True)
class Scope:
    """A conjunction, its negation, a disjunction, or an implication between two parts."""

    operator: str = AND
    parts: list["Conjunct | Scope"] = field(default_factory=list)
    bindings: list[tuple[str, Term]] = field(default_factory=list)  # quantifier and variable

    def __str__(self) -> str:
        text = f" {AND if self.operator == NOT else self.operator} ".join(map(str, self.parts))
        text = f"({text})" if len(self.parts) > 1 else text or "True"
        binders = [
            f"{quantifier} {' '.join([variable.name for _, variable in bindings])}."
            for quantifier, bindings in groupby(self.bindings, key=lambda binding: binding[0])
        ]
        return NOT * (self.operator == NOT) + "".join(binders) + text


@dataclass(eq=False, repr=False, frozen=True)
class Formula:
    """A neo-Davidsonian formula. `conjuncts` are in word order, and `scope` has them nested.

    A quantifier is "exists", "all", "no" (also for a negated event), or a variable such as "Q3"
    while the determiner is unread.
    """

    quantifiers: dict[Term, str]
    conjuncts: list[Conjunct]
    scope: Scope

    @property
    def variables(self) -> list[Term]:
        return list(self.quantifiers)

    def to_nltk(self) -> Any:
        """Convert a finished formula. This needs the extra `nltk`.

        Returns:
            An `nltk.sem.Expression`.
        """
        from nltk.sem import Expression

        return Expression.fromstring(str(self))

    def __str__(self) -> str:
        return str(self.scope)

    __repr__ = __str__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formula) and str(self) == str(other)


@lru_cache(maxsize=1 << 12)
def symbol(text: str) -> str:
    """Spell any text so that nltk.sem reads it as one constant.

    >>> [symbol(text) for text in ["ARGM-TMP", "3.5", "X", "all", "$", "Café"]]
    ['ARGM_TMP', '3_5', 'X_', 'all_', 'Dollar_sign', 'Café']
    """
    printable = "".join([char if char.isprintable() else " " for char in text])
    name = _ASCII_SYMBOLS.sub("_", printable).strip("_")
    if not name:
        first = text[:1] or " "
        return symbol(unicodedata.name(first, f"U {ord(first):04X}").capitalize())
    return name + "_" if _RESERVED.fullmatch(name) else name


def predicate_name(word: str) -> str:
    return symbol(symbol(word).capitalize())
