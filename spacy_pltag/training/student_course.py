"""A student's course: the trainer's batches and rates, and checkpoints to go on from exactly."""

import time
import zipfile
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from tqdm import tqdm

from ..errors import ModelError
from ..grammar.extraction import Use
from ..parser.model.batches import WRITTEN, Batch
from ..parser.model.layout import CHOICES
from ..parser.model.network import Losses
from ..parser.model.trainer import Counts, Trainer
from ..scoring.optimiser import SPARSE, Optimiser
from ..scoring.tape import Floats
from ..storage import atomic_path
from .jobs import Syllabus, add_jobs
from .sampling import Sampler, Stock

CHECKPOINT_SECONDS = 300
REPORT_STEPS = 1500  # a report takes as long as 10 steps, and idles the second core
_HALVES = 2  # of a step, whatever the number of threads, so that the sums are the same
_WARM_UP = 0.02  # of the steps
_REVIVAL = 8e-4  # without it, a third of the units that score a step die early on
_WORDS_PER_USE = 2_000_000  # a model-labelled action must be seen once more than in so many words


@dataclass(frozen=True)
class StudentSettings:
    """What a recipe's [student] section may say. docs/guides/teacher.md describes each."""

    steps: int = 9000
    words: int = 4800
    rate: float = 0.003
    dropout: float = 0.1
    weight_decay: float = 0.1
    seed: int = 0
    vocabulary: int = 60_000
    word_classes: int = 150
    spoken_share: float = 0.1
    variants: bool = False
    understood_subjects: bool = False
    gold_share: float = 0.15
    extra: dict[str, float] = field(default_factory=dict)
    finish: float = 0.08
    finish_gold_share: float = 0.5
    held_out: int = 300_000
    model: dict[str, int] = field(
        default_factory=lambda: {
            "phrase_width": 256,
            "backward_width": 320,
            "backward_depth": 2,
            "open_phrases": True,
        }
    )


class Student:
    def __init__(
        self,
        stocks: Sequence[Stock],
        settings: StudentSettings,
        sizes: tuple[int, ...],
        vectors: Path | None,
        syllabus: Syllabus,
    ):
        inventories = settings.word_classes, settings.vocabulary
        self.trainer = Trainer.start(_counts(stocks), sizes, vectors, settings.seed, *inventories)
        for stock in stocks:
            for shard in stock.shards:
                shard.renumber(self.trainer.vectoriser)
        finish = round(_HALVES * settings.steps * (1 - settings.finish))
        self.settings, self.parameters = settings, self.trainer.parameters
        self.sampler = Sampler(stocks, max(settings.words // _HALVES, 1), finish, settings.seed)
        self.heads = add_jobs(self.trainer, stocks, self.sampler, syllabus, vectors)
        rotated = [name for name, rows in self.parameters.items() if _is_layer(name, rows)]
        self.optimiser = Optimiser(self.parameters, settings.weight_decay, rotated)
        self.gradients = self.trainer.gradients, self.trainer.no_gradients()

    def train(self, checkpoint: Path, threads: int, report: Callable[[int], None]) -> None:
        """Go on from `checkpoint` if it is there. The caller knows that it is of the same run."""
        steps, done, saved_at = self.settings.steps, self._restore(checkpoint), time.monotonic()
        progress = tqdm(range(done, steps), "training", steps, initial=done, mininterval=2)
        batches = self._batches(done)
        with ThreadPoolExecutor(min(threads, _HALVES)) as pool:
            for step in progress:
                losses, batches = self._step(step, batches, pool)
                progress.set_postfix(loss=f"{losses['actions']:.3f}", refresh=False)
                if time.monotonic() - saved_at >= CHECKPOINT_SECONDS:
                    with atomic_path(checkpoint) as path, path.open("wb") as file:
                        np.savez(file, step=step + 1, **self._state())  # type: ignore[arg-type]
                    saved_at = time.monotonic()
                if (step + 1) % REPORT_STEPS == 0 or step + 1 == steps:
                    report(step + 1)

    def _batches(self, step: int) -> dict[int, Batch]:
        numbers = range(_HALVES * step, _HALVES * (step + 1))
        return {n: self.trainer.vectoriser.batch(self.sampler.batch(n)) for n in numbers}

    def _step(
        self, step: int, batches: dict[int, Batch], pool: ThreadPoolExecutor
    ) -> tuple[Losses, dict[int, Batch]]:
        """Returns the first half's losses, for each word, and the next step's batches."""
        halves = pool.map(self._add_gradients, batches, batches.values())
        following = pool.submit(self._batches, step + 1)  # for the thread that is done first
        losses, _ = halves
        done = step / self.settings.steps
        warmth = (step + 1) / max(_WARM_UP * self.settings.steps, 1)
        rate = self.settings.rate * min(warmth, (1 - done) / (1 - _WARM_UP), 1)

        def update(name: str) -> None:
            self.optimiser.update(name, *(half[name] for half in self.gradients), rate, step + 1)

        list(pool.map(update, sorted(self.parameters, key=lambda n: -self.parameters[n].size)))
        words = np.count_nonzero(~batches[_HALVES * step].is_end)
        return {name: loss / words for name, loss in losses.items()}, following.result()

    def _add_gradients(self, number: int, batch: Batch) -> Losses:
        random = np.random.default_rng([self.settings.seed, number, 2])
        gradients = self.gradients[number % _HALVES]
        return self.trainer.add_gradients(batch, self.settings.dropout, random, _REVIVAL, gradients)

    def _state(self) -> dict[str, Floats]:
        own = self.optimiser
        parts = self.parameters, own.means, own.squares, own.bases, own.products
        return {
            f"{name}.{i}": array for i, part in enumerate(parts) for name, array in part.items()
        }

    def _restore(self, checkpoint: Path) -> int:
        if not checkpoint.is_file():
            return 0
        try:
            with np.load(checkpoint) as saved:
                for name, array in self._state().items():
                    array[:] = saved[name]
                return int(saved["step"])
        except (OSError, EOFError, ValueError, KeyError, zipfile.BadZipFile) as error:
            cause = f"{checkpoint}: cannot be read ({error}); delete it to start again"
            raise ModelError(cause) from None


def _is_layer(name: str, rows: Floats) -> bool:
    """Whether a parameter is multiplied with its inputs whole, and not looked up by the row."""
    is_table = name in CHOICES or name.endswith(("symbols", "lengths", *SPARSE))
    return rows.ndim == 2 and rows.size > 0 and not is_table


def _counts(stocks: Sequence[Stock]) -> Counts:
    """A rare action is kept only if the treebank has it; sentences that need another go."""
    shards = [shard for stock in stocks for shard in stock.shards]
    least = 1 + sum(len(shard.words) for shard in shards) // _WORDS_PER_USE
    seen: Counter[Use] = Counter()
    for stock in stocks:
        weight = least if stock.is_gold and not stock.is_extra else 1
        for shard in stock.shards:
            seen.update({use: weight * count for use, count in shard.count_uses().items()})
    common = {use for use, count in seen.items() if count >= least}
    counts = Counts(Counter(), Counter(), Counter())
    for shard in shards:
        shard.keep_sentences_with(common)
        counts.uses.update(shard.count_uses())
        counts.templates.update(shard.count_templates())
        for form, count in shard.count_forms(shard.has_trees & (shard.styles == WRITTEN)).items():
            counts.forms[form[:2]] += count
    return counts
