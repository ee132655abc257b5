"""Which sentences each step sees. That follows from the step's number, so a run can go on."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..parser.model.batches import Numbered
from .derivation_shards import DerivationShard

ROUND = 64  # batches whose sentences are drawn together, so that a small stock gets its share


class Stock:
    """The shards of one treebank, or of the labels. Each pass over them has its own order.

    shares: its part of the words in the main phase, and in the last.
    """

    def __init__(
        self, folders: Sequence[Path], shares: tuple[float, float], is_gold: bool, is_extra: bool
    ):
        paths = sorted((path for f in folders for path in f.glob("*.index")), key=lambda p: p.name)
        self.shards = list(map(DerivationShard, paths))
        self.shares, self.is_gold, self.is_extra = shares, is_gold, is_extra
        if not any(len(shard.lengths) for shard in self.shards):
            raise InputError("holds no derivations", folders[0])


class Sampler:
    """`finish` is the number of the first batch of the last phase."""

    def __init__(self, stocks: Sequence[Stock], words: int, finish: int, seed: int):
        self.stocks, self.words, self.seed = stocks, words, seed
        self.last_phase = -(-finish // ROUND)
        # For each stock: a row for each sentence, with its shard, its number there and its length.
        self.sentences = [
            np.vstack(
                [
                    np.column_stack(
                        [np.full(len(shard.kept), n), range(len(shard.kept)), shard.lengths]
                    )[shard.kept]
                    for n, shard in enumerate(stock.shards)
                ]
            ).astype(np.int32)
            for stock in stocks
        ]
        shares = np.array([stock.shares for stock in stocks]) * [
            [len(r) > 0] for r in self.sentences
        ]
        lengths = np.array([[rows[:, 2].sum() / max(len(rows), 1)] for rows in self.sentences])
        drawn = ROUND * words * shares / shares.sum(axis=0) / np.maximum(lengths, 1)
        self.drawn = np.ceil(drawn).astype(int)  # by stock and phase: sentences in a round
        self._order = lru_cache(2 * len(stocks))(self._shuffled)
        self._round = lru_cache(2)(self._draw)

    def batch(self, number: int) -> list[Numbered]:
        return [
            self.stocks[stock].shards[shard].sentence(sentence, self.stocks[stock].is_extra)
            for stock, shard, sentence, _ in self._round(number // ROUND)[number % ROUND].tolist()
        ]

    def _draw(self, number: int) -> list[NDArray[Any]]:
        earlier = np.array([min(number, self.last_phase), max(number - self.last_phase, 0)])
        parts = []
        for stock, (rows, drawn) in enumerate(zip(self.sentences, self.drawn)):
            first, count = int(drawn @ earlier), int(drawn[int(number >= self.last_phase)])
            while count:
                epoch, start = divmod(first, len(rows))
                taken = rows[self._order(stock, epoch)[start : start + count]]
                parts.append(np.column_stack([np.full(len(taken), stock), taken]))
                first, count = first + len(taken), count - len(taken)
        random = np.random.default_rng([self.seed, number])
        # Not sorted by length: mixed batches learn more, and take two threads equally long.
        rows = random.permutation(np.vstack(parts))
        words = rows[:, 3].cumsum()
        starts = np.searchsorted(words, np.arange(ROUND) * words[-1] / ROUND, "right")
        ends = np.maximum([*starts[1:], len(rows)], starts + 1)
        return [rows[start:end] for start, end in zip(starts, ends)]

    def _shuffled(self, stock: int, epoch: int) -> NDArray[Any]:
        return np.random.default_rng([self.seed, stock, epoch, 1]).permutation(
            len(self.sentences[stock])
        )
