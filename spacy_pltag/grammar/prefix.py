"""An earlier home of `derivation.prefix`."""

from ..derivation.prefix import Operation, PrefixTree, replay

__all__ = ["Operation", "PrefixTree", "replay"]
