"""Reverse-mode differentiation for the few operations that the network is made of.

Every array is a float32 matrix whose rows are contiguous.
"""

from collections.abc import Callable, Mapping
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from . import gradients
from .kernels import byte_products  # type: ignore[attr-defined]

Floats = NDArray[np.float32]
Ints = NDArray[np.int32]

_LEAST_SIDE = 160  # in a thinner product, rounding to bytes costs more than it saves
# A hidden unit is idle if it fires in under this share of the rows looked at, one in so many.
_IDLE_SHARE, _IDLE_STRIDE = 0.02, 8


class Variable:
    """An array, and the gradient of the loss with respect to it."""

    def __init__(self, value: Floats, gradient: Floats | None = None):
        self.value, self._gradient = value, gradient
        self._find_gradient: Callable[[], Floats] | None = None

    @property
    def gradient(self) -> Floats:
        if self._gradient is None:
            find = self._find_gradient
            self._gradient = find() if find else np.zeros(self.value.shape, "f")
        return self._gradient

    def receive(self, gradient: Floats) -> None:
        """Add to the gradient. The caller gives the array up."""
        if self._gradient is None and self._find_gradient is None:
            self._gradient = gradient
        else:
            np.add(self.gradient, gradient, out=self.gradient)

    def __getitem__(self, columns: slice) -> "Variable":
        return self._view(lambda array: array[:, columns])

    def in_rows_of(self, width: int) -> "Variable":
        return self._view(lambda array: array.reshape(-1, width))

    def _view(self, select: Callable[[Floats], Floats]) -> "Variable":
        view = Variable(select(self.value))
        view._find_gradient = lambda: select(self.gradient)
        return view


class Tape:
    """One forward pass. A loss adds its gradients at once, and `backward` passes them on.

    `revival` is a gradient that raises idle hidden units, which get no other and would stay dead.
    """

    def __init__(
        self,
        parameters: Mapping[str, Variable],
        dropout: float,
        random: np.random.Generator,
        revival: float = 0.0,
    ):
        self.parameters, self.rate, self.random, self.revival = parameters, dropout, random, revival
        self._steps: list[tuple[Variable, Callable[[Floats], None]]] = []

    def __getitem__(self, name: str) -> Variable:
        return self.parameters[name]

    def record(self, value: Floats, backward: Callable[[Floats], None]) -> Variable:
        """An operation's result. `backward` gets its gradient, and may overwrite that."""
        self._steps.append((Variable(value), backward))
        return self._steps[-1][0]

    def backward(self) -> None:
        while self._steps:
            result, backward = self._steps.pop()
            backward(result.gradient)

    def mask(self, shape: tuple[int, ...], strength: float) -> Floats:
        """For dropout at `strength` times the tape's rate."""
        size = int(np.prod(shape))
        strip = _mask_strip(self.rate * strength, max(size.bit_length() + 1, 20))
        start = self.random.integers(len(strip) - size)
        return strip[start : start + size].reshape(shape)

    def linear(self, x: Variable | Floats, name: str) -> Variable:
        """(n, inputs) to (n, outputs), by the parameter `name` and its bias, if it has one."""
        weights, bias = self[name], self.parameters.get(f"{name}_bias")
        inputs = x.value if isinstance(x, Variable) else x

        def backward(d_out: Floats) -> None:
            if isinstance(x, Variable):
                x.receive(product(d_out, weights.value.T))
            weights.receive(product(d_out.T, inputs.T))
            if bias:
                bias.receive(d_out.sum(axis=0))

        return self.record(product(inputs, weights.value, bias.value if bias else None), backward)

    def gather(self, *parts: tuple[Variable, Ints]) -> Variable:
        """A sum of rows of tables. Each table has (n,) or (n, k) row numbers; -1 adds nothing."""
        parts = tuple((table, rows if rows.ndim > 1 else rows[:, None]) for table, rows in parts)
        out = np.empty((len(parts[0][1]), parts[0][0].value.shape[1]), "f")
        for number, (table, rows) in enumerate(parts):
            gradients.gather(table.value, rows, out, clears=not number)

        def backward(d_out: Floats) -> None:
            for table, rows in parts:
                gradients.scatter(d_out, rows, table.gradient)

        return self.record(out, backward)

    def add(self, a: Variable, b: Variable) -> Variable:
        def backward(d_out: Floats) -> None:
            a.receive(d_out.copy())
            b.receive(d_out)

        return self.record(a.value + b.value, backward)

    def join(self, a: Variable, b: Variable) -> Variable:
        """Side by side."""

        def backward(d_out: Floats) -> None:
            for part, d_part in zip((a, b), np.hsplit(d_out, [a.value.shape[1]])):
                part.receive(d_part.copy())

        return self.record(np.hstack([a.value, b.value]), backward)

    def dropout(self, x: Variable, strength: float = 1) -> Variable:
        mask = self.mask(x.value.shape, strength)
        return self.record(x.value * mask, lambda d_out: x.receive(d_out * mask))

    def activate(
        self, x: Variable, context: Variable | None = None, rows: Ints | None = None
    ) -> Variable:
        """A hidden layer: the clipped ReLU of `x + context[rows]`, with dropout."""
        mask = self.mask(x.value.shape, 0.75)
        out = np.empty(x.value.shape, "f")
        gradients.activate(x.value, context and context.value, rows, mask, out)

        def backward(d_out: Floats) -> None:
            gradients.pass_back(out, mask, d_out)
            if self.revival:
                is_idle = (out[::_IDLE_STRIDE] > 0).mean(axis=0) < _IDLE_SHARE
                d_out[::_IDLE_STRIDE] -= np.float32(self.revival) * is_idle
            if context and rows is not None:
                gradients.scatter(d_out, rows[:, None], context.gradient)
            x.receive(d_out)

        return self.record(out, backward)

    def max_pool(self, x: Variable, starts: Ints) -> Variable:
        """The largest in each column of the rows from `starts[i]` to `starts[i + 1]`."""
        out = np.maximum.reduceat(x.value, starts[:-1])

        def backward(d_out: Floats) -> None:
            pools = np.repeat(np.arange(len(out)), np.diff(starts))
            x.receive(d_out[pools] * (x.value == out[pools]))

        return self.record(out, backward)


def product(left: Floats, right: Floats, bias: Floats | None = None) -> Floats:
    """`left @ right.T + bias`."""
    if byte_products.IS_SUPPORTED and min(*left.shape, len(right)) >= _LEAST_SIDE:
        return byte_products.ByteWeights(right, bias).apply(left)
    return left @ right.T if bias is None else left @ right.T + bias


def multiplier(right: Floats) -> Callable[[Floats], Floats]:
    """`left @ right.T` for one small `left` after another."""
    if byte_products.IS_SUPPORTED and min(right.shape) >= _LEAST_SIDE:
        return byte_products.ByteWeights(right).apply
    columns = np.ascontiguousarray(right.T)
    return lambda left: left @ columns


def linear_layer(
    name: str, inputs: int, outputs: int, random: np.random.Generator
) -> dict[str, Floats]:
    """The initial parameters for `Tape.linear`, after Glorot."""
    limit = (6 / (inputs + outputs)) ** 0.5
    weights = random.uniform(-limit, limit, (outputs, inputs)).astype("f")
    return {name: weights, f"{name}_bias": np.zeros(outputs, "f")}


@lru_cache(maxsize=16)
def _mask_strip(rate: float, log_size: int) -> Floats:
    """Masks are cut from a long random strip, which is cheaper than fresh numbers for each."""
    kept = np.random.default_rng(log_size).random(1 << log_size, "f") >= rate
    return kept.astype("f") / np.float32(1 - rate)
