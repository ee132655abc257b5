"""The parser's one trainer: a network, its parameters, and their gradients for a batch.

`spacy train` gives it examples and an optimiser. A student's course does the same from disk.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np

from ...grammar.extraction import Grammar, Use
from ...grammar.templates import Template
from ...scoring.head_training import HeadShape
from ...scoring.pieces import WordPieces, read_vectors
from ...scoring.tape import Floats, Tape, Variable
from .batches import Batch, Vectoriser
from .network import Encoding, Losses, Network
from .scorer import Scorer
from .weights import as_floats, export_weights, import_weights
from .word_classes import Lexicon


class Counts(NamedTuple):
    """What some derivations hold. `forms` are the written ones' normalised words and tags."""

    uses: Counter[Use]
    templates: Counter[Template]
    forms: Counter[tuple[str, str]]


class Job(Protocol):
    """Another component's heads, which are trained with the parser."""

    @property
    def shapes(self) -> Sequence[HeadShape]: ...

    def losses(self, tape: Tape, batch: Batch, encoding: Encoding) -> Losses: ...


class Trainer:
    def __init__(self, network: Network, seed: int):
        self.network, self.vectoriser = network, network.vectoriser
        self.jobs: list[Job] = []
        self._random = np.random.default_rng(seed)
        self.parameters = network.initial_parameters(self._random)
        self.gradients = self.no_gradients()

    def add_job(self, job: Job) -> None:
        layout = self.network.layout
        for shape in job.shapes:
            inputs = layout.both_width if shape.reads_back else layout.width
            self.parameters |= shape.initial_parameters(inputs, self._random)
        self.jobs.append(job)
        self.gradients = self.no_gradients()

    @classmethod
    def start(
        cls,
        counts: Counts,
        sizes: tuple[int, ...],
        vectors: str | Path | None,
        seed: int,
        word_classes: int,
        vocabulary: int | None = None,
    ) -> "Trainer":
        """With a new grammar, lexicon and network."""
        grammar = Grammar.from_counts(counts.uses, counts.templates)
        tagged = Counter({(w, grammar.tag_ids[tag]): n for (w, tag), n in counts.forms.items()})
        lexicon = Lexicon.build(tagged, len(grammar.tags), word_classes, vocabulary)
        pieces, table = read_vectors(vectors) if vectors else ([], np.zeros((0, 0), "f"))
        return cls(Network(Vectoriser(grammar, lexicon, WordPieces(pieces)), sizes, table), seed)

    @classmethod
    def resume(cls, scorer: Scorer) -> "Trainer":
        """From saved weights, with their grammar and sizes, and without the other heads."""
        vectoriser = Vectoriser(scorer.grammar, scorer.lexicon, scorer.pieces)
        trainer = cls(Network(vectoriser, scorer.sizes, as_floats(scorer.weights["vectors"])), 0)
        import_weights(trainer.parameters, scorer.weights)
        return trainer

    def no_gradients(self) -> dict[str, Floats]:
        return {name: np.zeros_like(value) for name, value in self.parameters.items()}

    def add_gradients(
        self,
        batch: Batch,
        dropout: float,
        random: np.random.Generator,
        revival: float = 0.0,
        gradients: Mapping[str, Floats] | None = None,
    ) -> Losses:
        """To its own, or to those of another thread. Returns the batch's losses."""
        gradients = gradients or self.gradients
        variables = {name: Variable(v, gradients[name]) for name, v in self.parameters.items()}
        tape = Tape(variables, dropout, random, revival)
        losses, encoding = self.network.forward(tape, batch)
        for job in self.jobs:
            losses |= job.losses(tape, batch, encoding)
        tape.backward()
        return losses

    def update(self, optimiser: Any) -> None:
        """With one of Thinc's. The gradients are cleared."""
        for name, values in self.parameters.items():
            if values.size:
                values[:] = optimiser((id(self), name), values, self.gradients[name])[0]
                self.gradients[name][:] = 0

    @contextmanager
    def using(self, averages: Mapping[Any, Floats]) -> Iterator[None]:
        """The averages that such an optimiser has kept, in place of the parameters."""
        own = self.parameters
        self.parameters = {name: averages.get((id(self), name), own[name]) for name in own}
        try:
            yield
        finally:
            self.parameters = own

    def scorer(self) -> Scorer:
        weights = export_weights(self.parameters, self.network)
        return Scorer(self.network.grammar, self.network.lexicon, self.vectoriser.pieces, weights)
