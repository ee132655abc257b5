"""The network's parameters in 8 bits a weight: the form that is saved and that the search uses."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...scoring.gradients import gather
from ...scoring.tape import Floats
from .layout import CHOICES

if TYPE_CHECKING:  # parsing needs none of the training code
    from .network import Network

Weights = dict[str, dict[str, NDArray[Any]]]

_LOOKUP_LEVELS = 31  # six bits do for tables that are only looked up, and they compress better


def export_weights(parameters: Mapping[str, Floats], network: "Network") -> Weights:
    """Each matrix as integer `values`, a `scales` entry for each row, and `biases`."""
    weights = {}
    for name, rows in parameters.items():
        bias = parameters.get(f"{name}_bias")
        if name == "actions":
            parts, rows = rows, np.zeros((len(network.action_parts), rows.shape[1]), "f")
            gather(parts, network.action_parts, rows)
        elif name == "entries":
            rows = rows.copy()
            rows[:, :-1] += network.entry_vectors @ parameters["entry_queries"]
        if name in CHOICES or name.endswith(".options"):
            weights[name] = quantise(rows[:, :-1], rows[:, -1])
        elif name == "projection":
            weights["vectors"] = quantise(network.vectors @ rows.T, levels=_LOOKUP_LEVELS)
        elif name.endswith(("embeddings", ".symbols")):
            weights[name] = quantise(rows, levels=_LOOKUP_LEVELS)
        elif name.endswith("_both"):
            forward, backward = np.hsplit(rows, [-network.layout.backward_width])
            weights[name.replace("_both", "_forward")] = quantise(forward, bias)
            weights[name.replace("_both", "_backward")] = quantise(backward)
        elif name != "entry_queries" and not name.endswith("_bias"):
            weights[name] = quantise(rows, bias)
    if "arc.symbols" in weights:
        _balance_arcs(weights)
    return weights


def _balance_arcs(weights: Weights) -> None:
    """Only the product of an arc's two ends counts, and each must fit in 16 bits."""
    parts = weights["arc.parts_forward"], weights["arc.parts_backward"]
    child, head = np.vsplit(np.hstack(list(map(as_floats, parts))), 2)
    ratio = np.sqrt(np.linalg.norm(child) / np.linalg.norm(head))
    factors = np.repeat([1 / ratio, ratio], len(child))
    for values in parts[0]["scales"], parts[0]["biases"], parts[1]["scales"]:
        values *= factors
    weights["arc.symbols"]["scales"] *= ratio


def import_weights(parameters: Mapping[str, Floats], weights: Weights) -> None:
    """Overwrite parameters with saved weights. The frozen vectors must be the saved ones."""
    for name, rows in parameters.items():
        own = name.removesuffix("_bias")
        sides = ("_forward", "_backward") if own.endswith("_both") else ("",)
        parts = [weights.get(own.replace("_both", side), {}) for side in sides]
        if name == "projection":
            saved = np.eye(len(rows), dtype="f")
        elif name == "entry_queries":
            saved = rows[:0]  # `entries` has them in it
        elif name != own:
            saved = np.sum([part["biases"] for part in parts if len(part["biases"])], axis=0)
        elif name in CHOICES:
            saved = np.column_stack([as_floats(weights[name]), weights[name]["biases"]])
        else:
            saved = np.hstack(list(map(as_floats, parts)))
        rows[: len(saved)], rows[len(saved) :] = saved, 0  # an action's own part takes it all


def as_floats(matrix: dict[str, NDArray[Any]]) -> Floats:
    return matrix["values"] * matrix["scales"][:, None]


def quantise(
    rows: NDArray[Any], biases: NDArray[Any] | None = None, levels: int = 127
) -> dict[str, NDArray[Any]]:
    scales = np.abs(rows).max(axis=1, initial=1e-6) / np.float32(levels)
    return {
        "values": np.rint(rows / scales[:, None]).astype(np.int8),
        "scales": scales.astype("<f4"),
        "biases": np.array([] if biases is None else biases, "<f4"),
    }
