"""Prefix triples as the rows that the labeller writes and a sentence's record keeps."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..frames import Triple

# A triple, and the words from which and until which it holds.
HELD = np.dtype([(name, "<i2") for name in ("role", "argument", "predicate", "since", "until")])
# One role of an incomplete triple at a word. A triple's rows lie together, the likeliest first.
# `height` and `number` are `Triple.awaits`. In both kinds of row, -1 stands for None.
_PLACE = "word", "argument", "predicate", "height", "number"
CANDIDATE = np.dtype([*((name, "<i2") for name in (*_PLACE, "role")), ("probability", "<f4")])


def held_triples(held: NDArray[Any], roles: Sequence[str], word: int) -> list[Triple]:
    rows = held[(held["since"] <= word) & (word < held["until"])].tolist()
    return [_triple(roles[role], argument, predicate) for role, argument, predicate, _, _ in rows]


def incomplete_triples(candidates: NDArray[Any], roles: Sequence[str], word: int) -> list[Triple]:
    triples = []
    rows = candidates[candidates["word"] == word].tolist()
    for (_, argument, predicate, height, number), group in groupby(rows, lambda row: row[:-2]):
        shares = {roles[role]: round(probability, 4) for *_, role, probability in group}
        triple = _triple(next(iter(shares)), argument, predicate)
        triple.candidates, triple.awaits = shares, (height, number) if height >= 0 else None
        triples.append(triple)
    return triples


def _triple(role: str, argument: int, predicate: int) -> Triple:
    return Triple(role, argument if argument >= 0 else None, predicate if predicate >= 0 else None)
