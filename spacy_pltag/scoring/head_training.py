"""A head of `network_heads.pyx` in floating point, on a tape."""

from typing import NamedTuple

import numpy as np

from .losses import Choices, cross_entropy
from .network_heads import Queries
from .tape import Floats, Tape, Variable, linear_layer


class HeadShape(NamedTuple):
    """`symbols` and `options` are the rows of tables that hashes index."""

    name: str
    width: int
    parts: int
    outputs: int
    symbols: int
    options: int = 0
    reads_back: bool = True  # it has the backward pass's states

    @property
    def projection(self) -> str:
        return f"{self.name}.parts_{'both' if self.reads_back else 'forward'}"

    def initial_parameters(self, inputs: int, random: np.random.Generator) -> dict[str, Floats]:
        def normal(scale: float, *shape: int) -> Floats:
            return random.standard_normal(shape, np.float32) * np.float32(scale)

        parameters = linear_layer(self.projection, inputs, self.parts * self.width, random)
        parameters[f"{self.name}.symbols"] = normal(0.02, self.symbols, self.width)
        if self.outputs:
            parameters |= linear_layer(f"{self.name}.outputs", self.width, self.outputs, random)
        if self.options:
            parameters[f"{self.name}.options"] = normal(0.01, self.options, self.width + 1)
        return parameters

    def project(self, tape: Tape, states: Variable) -> Variable:
        """From (positions, inputs) to (positions * parts, width)."""
        return tape.linear(states, self.projection).in_rows_of(self.width)


def answer(tape: Tape, parts: Variable, queries: Queries) -> tuple[float, Floats]:
    """The loss of some queries, and their outputs' scores."""
    name, (rows, symbols, targets) = queries.shape.name, queries.arrays()
    if not len(targets):
        return 0.0, np.empty((0, queries.shape.outputs), "f")
    symbols = np.where(tape.mask(symbols.shape, 0.5) > 0, symbols, np.int32(-1))
    hidden = tape.activate(tape.gather((parts, rows), (tape[f"{name}.symbols"], symbols)))
    scores = tape.linear(hidden, f"{name}.outputs")
    loss = cross_entropy(scores, targets)
    options, starts, right = queries.option_arrays()
    if len(options):
        choices = Choices(tape.gather((tape[f"{name}.options"], options)), hidden)
        loss += choices.range_loss(starts, np.arange(len(right), dtype=np.int32), right)
    return loss, scores.value
