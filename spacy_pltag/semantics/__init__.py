"""Neo-Davidsonian formulas for prefixes and sentences, after Sayeed and Demberg (2013)."""

from collections.abc import Sequence

from ..analysis import Analysis
from ..derivation.actions import Step
from ..english.lexicon import english
from ..frames import Triple
from ..grammar.oracle import derive
from .composition import Composition
from .dependencies import from_dependencies
from .formula import Conjunct, Formula, Scope, Term
from .referents import from_derivation

__all__ = ["Conjunct", "Formula", "Scope", "Term", "compose", "logical_form"]


def compose(
    words: Sequence[str],
    steps: Sequence[Step],
    triples: Sequence[Triple] | None = None,
    *,
    finished: bool = False,
) -> Formula:
    """The formula of a derivation. Words beyond its last step are not looked at.

    Without triples, relations are named by grammatical function. A `finished` formula has no
    unknowns, even if the derivation is not complete.
    """
    root = from_derivation(steps, english(), finished=finished)
    words = words[: len(steps)]
    return Composition(words, root, triples or (), english(), finished=finished).formula()


def logical_form(analysis: Analysis, word: int | None = None) -> Formula | None:
    """The formula at `word`, which needs the parser, or that of the finished sentence.

    A sentence with no derivation takes its structure from its tree or its dependencies. With
    neither, there is no formula.
    """
    words = analysis.words
    if word is not None:
        return compose(words, analysis.derivation(word), analysis.prefix_triples(word))
    if analysis.lattice is not None:
        return compose(words, analysis.derivation(), analysis.triples, finished=True)
    if analysis.tree is not None:
        steps = derive(analysis.tree, english().rules, analysis.frames)
        return compose(words, steps, analysis.triples, finished=True)
    heads, deps = analysis.heads, analysis.deps
    if heads is None or deps is None:
        return None
    root = from_dependencies(analysis.tags or [""] * len(words), heads, deps)
    return Composition(words, root, analysis.triples or (), english(), finished=True).formula()
