"""Trees as SVG. Lines and text take the page's text colour, so they suit light and dark themes."""

import unicodedata
from collections.abc import Iterator, Sequence
from typing import Protocol

from .markup import FONT, PREDICTED, SLOT, escape, shorten

_ROW, _MARGIN, _GAP = 40, 14, 14
_LABEL_SIZE, _WORD_SIZE = 13, 15
_HALF_HEIGHT = 10  # of the box round a label
_SMALLEST_SCALE = 0.6  # a tree that would have to shrink more to fit scrolls instead


class Drawable(Protocol):
    """A `Tree`, which imports this module to draw itself."""

    word: str | None
    is_predicted: bool
    is_slot: bool

    @property
    def children(self) -> Sequence["Drawable"]: ...

    @property
    def marked_label(self) -> str: ...

    def walk(self) -> Iterator["Drawable"]: ...


def draw_tree(tree: Drawable) -> str:
    """A predicted node is filled and dashed in orange, and an open slot is outlined in teal."""
    places, width = _lay_out(tree)
    baseline = max(y for _, y in places.values()) + _ROW - 4
    plain, predicted, slots = _Layer(), _Layer(), _Layer()
    leaders, tags, words = [], [], []

    def layer(node: Drawable) -> _Layer:
        return slots if node.is_slot else predicted if node.is_predicted else plain

    for node in tree.walk():
        x, y = places[id(node)]
        for child in node.children:
            to_x, to_y = places[id(child)]
            layer(child).lines.append(f"M{x} {y + _HALF_HEIGHT}L{to_x} {to_y - _HALF_HEIGHT}")
        label = _text(x, y + 5, node.marked_label)
        if node.word is not None:
            tags.append(label)
            leaders.append(f"M{x} {y + _HALF_HEIGHT}V{baseline - _WORD_SIZE}")
            words.append(_text(x, baseline, node.word))
            continue
        layer(node).labels.append(label)
        if node.is_slot or node.is_predicted:
            half = _label_width(node) // 2
            layer(node).boxes.append(
                f'<rect x="{x - half}" y="{y - _HALF_HEIGHT}" width="{2 * half}" '
                f'height="{2 * _HALF_HEIGHT}" rx="{4 if node.is_slot else _HALF_HEIGHT}"/>'
            )
    height = baseline + _MARGIN - 4
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="Syntax tree" '
        f'width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
        f'style="max-width:100%;min-width:{round(width * _SMALLEST_SCALE)}px;height:auto" '
        f'font-family="{FONT}" font-size="{_LABEL_SIZE}" text-anchor="middle" fill="currentColor">'
        + plain.draw("phrases", "currentColor", 'stroke-opacity=".45"', 0)
        + predicted.draw("predicted", PREDICTED, 'stroke-dasharray="4 3"', 0.14)
        + slots.draw("slots", SLOT, 'stroke-width="1.5"', 0)
        + f'<path d="{"".join(leaders)}" stroke="currentColor" stroke-opacity=".35" '
        f'stroke-dasharray="1 3"/><g class="tags" opacity=".65" font-size="12">{"".join(tags)}</g>'
        f'<g class="words" font-size="{_WORD_SIZE}">{"".join(words)}</g></svg>'
    )


class _Layer:
    """The nodes of one kind, with the lines that lead down to them."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.boxes: list[str] = []
        self.labels: list[str] = []

    def draw(self, name: str, colour: str, stroke: str, tint: float) -> str:
        if not self.labels and not self.lines:
            return ""
        return (
            f'<g class="{name}" fill="{colour}" font-weight="600">'
            f'<g stroke="{colour}" {stroke} fill-opacity="{tint}">'
            f'<path fill="none" d="{"".join(self.lines)}"/>{"".join(self.boxes)}</g>'
            f"{''.join(self.labels)}</g>"
        )


def _lay_out(tree: Drawable) -> tuple[dict[int, tuple[int, int]], int]:
    """Each node's centre, by its id, and the whole width. Every leaf or slot has its own column."""
    places = {id(tree): (0, _MARGIN)}
    edge = needed = 0
    nodes = list(tree.walk())
    for node in nodes:
        y = places[id(node)][1]
        needed = max(needed, _label_width(node))  # a column is as wide as any label that starts it
        for child in node.children:
            places[id(child)] = 0, y + _ROW
        if not node.children:
            column = max(needed, _width(node.word or "", _WORD_SIZE)) + _GAP
            places[id(node)] = edge + column // 2, y
            edge, needed = edge + column, 0
    for node in reversed(nodes):
        if node.children:
            first, last = places[id(node.children[0])], places[id(node.children[-1])]
            places[id(node)] = (first[0] + last[0]) // 2, first[1] - _ROW
    return places, edge


def _label_width(node: Drawable) -> int:
    return _width(node.marked_label, _LABEL_SIZE) + 12 * (node.is_slot or node.is_predicted)


def _width(text: str, size: int) -> int:
    """A generous guess, since the reader's browser picks the font."""
    return round(size * sum(map(_ems, shorten(text))))


def _ems(char: str) -> float:
    if char.isascii():
        return 0.95 if char in "MWmw@%" else 0.72 if char.isupper() else 0.58
    if unicodedata.combining(char):
        return 0
    return 1.2 if unicodedata.east_asian_width(char) in "WF" else 0.75


def _text(x: int, y: int, text: str) -> str:
    shown = shorten(text)
    title = "" if shown == text else f"<title>{escape(text)}</title>"
    return f'<text x="{x}" y="{y}">{escape(shown)}{title}</text>'
