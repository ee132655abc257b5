"""8-bit products in a trained transformer, which save a quarter of the labelling time.

A few of a transformer's activations are far larger than the rest, so each input is first divided
by a share of its usual size, which the weights take up (SmoothQuant; Xiao et al. 2023).
"""

from collections.abc import Callable
from typing import Any

import torch
from torch import Tensor, nn

from .rounding import round_rows

_MOVED = 0.5  # of an input's range, in logs, that goes to the weights


def can_quantise() -> bool:
    """Without VNNI the products saturate, and without bfloat16 the rest is too slow."""
    checks = ("_is_vnni_supported", "_is_avx512_bf16_supported")
    is_able = all(getattr(torch.cpu, check, bool)() for check in checks)
    return is_able and hasattr(torch.ops.onednn, "qlinear_prepack")


class ByteLinear(nn.Module):
    """`sizes` has the largest value that each input took in a trial."""

    def __init__(self, layer: nn.Linear, sizes: Tensor):
        super().__init__()
        weight = layer.weight.detach()
        factors = sizes.clamp(1e-3) ** _MOVED / weight.abs().amax(0).clamp(1e-3) ** (1 - _MOVED)
        self.shrink, weight = (1 / factors).numpy(), weight * factors
        self.scales = weight.abs().amax(1).clamp(1e-8) / 127
        self.zeros = torch.zeros(len(weight), dtype=torch.long)
        self.bias = layer.bias.detach().bfloat16()
        values = (weight / self.scales[:, None]).round().to(torch.int8)
        self.packed = torch.ops.onednn.qlinear_prepack(values, None)

    def forward(self, inputs: Tensor) -> Tensor:
        rows = inputs.bfloat16().flatten(0, -2).contiguous()
        values, steps = torch.empty(rows.shape, dtype=torch.uint8), torch.empty(len(rows))
        round_rows(rows.view(torch.uint16).numpy(), self.shrink, values.numpy(), steps.numpy())
        products = torch.ops.onednn.qlinear_pointwise(
            *(values, 1.0, 128, self.packed, self.scales, self.zeros, None),
            *(1.0, 0, torch.bfloat16, "none", [], ""),
        )
        return torch.addcmul(self.bias, products, steps.bfloat16()[:, None]).view(
            *inputs.shape[:-1], -1
        )


def quantise(transformer: nn.Module, trial: Callable[[], Any]) -> None:
    """Replace the linear layers that `trial` runs. The transformer cannot be saved afterwards."""
    sizes: dict[nn.Module, Tensor] = {}

    def note(layer: nn.Module, inputs: tuple[Tensor, ...]) -> None:
        seen = inputs[0].flatten(0, -2).abs().amax(0).float()
        sizes[layer] = torch.maximum(sizes.get(layer, seen), seen)

    layers = [m for m in transformer.modules() if isinstance(m, nn.Linear) and m.bias is not None]
    hooks = [layer.register_forward_pre_hook(note) for layer in layers]
    trial()
    for hook in hooks:
        hook.remove()
    for parent in list(transformer.modules()):
        for name, child in parent.named_children():
            if isinstance(child, nn.Linear) and child in sizes:
                setattr(parent, name, ByteLinear(child, sizes[child]))
