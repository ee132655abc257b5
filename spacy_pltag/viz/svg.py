"""A tree as SVG."""

from ..drawing.svg import draw_tree

__all__ = ["draw_tree"]
