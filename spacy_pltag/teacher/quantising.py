"""Eight-bit products in the transformer, which make labelling faster.

PyTorch's own dynamic quantisation has one scale for a whole batch, and a few outlying channels then
ruin the rest. Here each position has a scale, and those channels are first evened out against the
weights, as in SmoothQuant.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import torch
from torch import Tensor, nn

from .rounding import round_rows, scale_rows


class Int8Linear(nn.Module):
    def __init__(self, linear: nn.Linear, extents: Tensor):
        """`extents` is how large each input channel gets."""
        super().__init__()
        weight = linear.weight.detach()
        evening = (extents.clamp(min=1e-3) / weight.abs().amax(0).clamp(min=1e-3)).sqrt()
        weight = weight * evening
        scales = weight.abs().amax(1).clamp(min=1e-8) / 127
        self.weight = (weight / scales[:, None]).round().to(torch.int8).T.contiguous()
        biases = torch.zeros_like(scales) if linear.bias is None else linear.bias.detach()
        self.factors, self.scales, self.biases = (t.numpy() for t in (1 / evening, scales, biases))

    def forward(self, inputs: Tensor) -> Tensor:
        flat = inputs.reshape(-1, inputs.shape[-1]).float().contiguous()
        rounded, steps = torch.empty_like(flat, dtype=torch.int8), torch.empty(len(flat)).numpy()
        round_rows(flat.numpy(), self.factors, rounded.numpy(), steps)
        sums = torch._int_mm(rounded, self.weight)
        scale_rows(sums.numpy(), steps, self.scales, self.biases)
        return sums.view(torch.float32).view(*inputs.shape[:-1], -1)


@contextmanager
def in_eight_bits(transformer: nn.Module, run_sample: Callable[[], Any]) -> Iterator[None]:
    """Swap the linear layers, which `run_sample` must show some typical input."""
    extents: dict[nn.Module, Tensor] = {}

    def measure(linear: nn.Module, inputs: tuple[Tensor, ...]) -> None:
        seen = inputs[0].flatten(0, -2).abs().amax(0).float()
        extents[linear] = torch.maximum(extents.get(linear, seen), seen)

    linears = [
        (parent, name, child)
        for parent in transformer.modules()
        for name, child in parent.named_children()
        if isinstance(child, nn.Linear)
    ]
    hooks = [linear.register_forward_pre_hook(measure) for _, _, linear in linears]
    try:
        run_sample()
        for parent, name, linear in linears:
            if linear in extents:
                setattr(parent, name, Int8Linear(linear, extents[linear]))
        yield
    finally:
        for hook, (parent, name, linear) in zip(hooks, linears):
            hook.remove()
            setattr(parent, name, linear)
