"""Columns of labels, compressed."""

import lzma
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import srsly

# No context from the bytes before: grouping by `contexts` has done better.
_FILTERS = [{"id": lzma.FILTER_LZMA2, "preset": 9 | lzma.PRESET_EXTREME, "lc": 0, "pb": 0}]
_ESCAPE = 255


def pack_column(values: Sequence[Hashable], contexts: Sequence[Hashable] | None = None) -> bytes:
    """Values with the same context are stored together, which makes them cheap if it tells much.

    >>> unpack_column(pack_column(["a", ("b", 1), "a"], "xyx"), "xyx")
    ['a', ('b', 1), 'a']
    """
    symbols = [symbol for symbol, _ in Counter(values).most_common()]
    ranks = {symbol: rank for rank, symbol in enumerate(symbols)}
    numbers = np.array([ranks[value] for value in values], np.int64)
    if contexts is not None:
        numbers = numbers[_grouping(contexts)]
    common = np.minimum(numbers, _ESCAPE).astype(np.uint8)
    rare = numbers[numbers >= _ESCAPE].astype("<u4").view(np.uint8).reshape(-1, 4).T
    body = srsly.msgpack_dumps([symbols, common.tobytes(), rare.tobytes()])
    return lzma.compress(body, filters=_FILTERS)


def unpack_column(data: bytes, contexts: Sequence[Hashable] | None = None) -> list[Any]:
    body: Any = srsly.msgpack_loads(lzma.decompress(data), use_list=False)
    symbols, common, rare = body
    numbers = np.frombuffer(common, np.uint8).astype(np.int64)
    planes = np.frombuffer(rare, np.uint8).reshape(4, -1)
    numbers[numbers == _ESCAPE] = np.ascontiguousarray(planes.T).view("<u4").ravel()
    if contexts is not None:
        numbers[_grouping(contexts)] = numbers.copy()
    return [symbols[number] for number in numbers.tolist()]


def _grouping(contexts: Sequence[Hashable]) -> Any:
    groups: dict[Hashable, int] = {}
    return np.argsort([groups.setdefault(c, len(groups)) for c in contexts], kind="stable")
