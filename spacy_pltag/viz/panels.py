"""What is known at one word of a sentence, as HTML: tree, triples, readings and formula."""

import math
from collections.abc import Sequence
from itertools import groupby

from ..analysis import Analysis, Reading
from ..drawing.markup import escape, role_colour, shorten
from ..drawing.svg import draw_tree
from ..frames import Triple
from ..semantics import Conjunct, Scope, logical_form
from ..semantics.formula import ALL, EXISTS, IMPLIES, NOT
from .contrast import differences
from .frames import draw_frames

READINGS = 3

_QUANTIFIERS = {EXISTS: "&exist;", ALL: "&forall;"}
_TREE_KEY = '<span class="key predicted">predicted?</span><span class="key slot">open slot!</span>'


def draw_panels(analysis: Analysis, word: int | None) -> str:
    """The view at `word`, or of the finished sentence. A layer that is missing has no panel."""
    if word is not None:
        analysis, word = analysis.first_report(word)
    words = analysis.words
    tree = analysis.tree if word is None else analysis.prefix_tree(word)
    triples = analysis.triples if word is None else analysis.prefix_triples(word)
    formula = logical_form(analysis, word)
    panels = []
    if tree is not None:
        picture = f'<div class="scroll">{draw_tree(tree)}</div>'
        if word is not None:
            panels.append(_panel("tree", "Prefix tree", picture, _TREE_KEY))
        else:
            note = "" if analysis.complete else "closed from the best prefix"
            panels.append(_panel("tree", "Finished tree", picture, note))
    if triples is not None:
        panels.append(_panel("triples", "Role triples", _triples(words, triples)))
    if formula is not None:
        panels.append(_panel("formula", "Formula", f"<p>{_scope(formula.scope)}</p>"))
    if word is None and analysis.frames is not None:
        panels.append(_panel("roles", "Frames", draw_frames(words, analysis.frames)))
    if analysis.lattice is not None:
        readings = _readings(analysis.readings(word, READINGS))
        panels.append(_panel("readings", "Competing readings", readings, "where they differ"))
    return "".join(panels)


def _panel(name: str, title: str, body: str, note: str = "") -> str:
    return f'<div class="panel {name}"><h2>{title}<small>{note}</small></h2>{body}</div>'


def _triples(words: Sequence[str], triples: Sequence[Triple]) -> str:
    def cell(word: int | None) -> str:
        if word is None:
            return '<td class="unread">to come</td>'
        return f"<td>{escape(shorten(words[word]))}</td>"

    if not triples:
        return '<p class="empty">None</p>'
    rows = "".join(
        f'<tr><td><b style="background:{role_colour(role, 0.2)}">{escape(role)}</b></td>'
        f"{cell(argument)}{cell(predicate)}</tr>"
        for role, argument, predicate in triples
    )
    return f"<table><tr><th>role</th><th>argument</th><th>predicate</th></tr>{rows}</table>"


def _readings(readings: Sequence[Reading]) -> str:
    # A failed derivation ranks below every whole one whatever its score, so it is no competitor.
    best = readings[0].score
    readings = [reading for reading in readings if reading.score <= best]
    if len(readings) < 2:
        return '<p class="empty">The beam holds no other tree</p>'
    weights = [math.exp(reading.score - best) for reading in readings]
    shares = [weight / sum(weights) for weight in weights]
    figures = "".join(
        f'<figure><figcaption title="Share among the readings shown"><span><i style="width:'
        f'{share:.0%}"></i></span>{share:.0%}</figcaption><div class="scroll">{draw_tree(tree)}'
        "</div></figure>"
        for share, tree in zip(shares, differences([reading.tree for reading in readings]))
    )
    return f'<div class="figures">{figures}</div>'


def _scope(scope: Scope) -> str:
    """A formula in logical notation. Recursion is safe, since scopes nest only a few deep."""
    parts = [_scope(part) if isinstance(part, Scope) else _conjunct(part) for part in scope.parts]
    body = (" &rarr; " if scope.operator == IMPLIES else " &and; ").join(parts)
    binders = "&not;" * (scope.operator == NOT)
    for quantifier, bindings in groupby(scope.bindings, key=lambda binding: binding[0]):
        names = " ".join(variable.name for _, variable in bindings)
        if quantifier in _QUANTIFIERS:
            binders += f"{_QUANTIFIERS[quantifier]}{names}. "
        else:
            binders += f'<span class="unread">{quantifier} {names}.</span> '
    return binders + (f"({body})" if len(parts) > 1 else body or "&#8868;")


def _conjunct(conjunct: Conjunct) -> str:
    is_open = any(term.word is None for term in conjunct.terms) or conjunct.is_predicted
    opening = '<span class="unread">' if is_open else "<span>"
    return f"{opening}{escape(str(conjunct))}</span>"
