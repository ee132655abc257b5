"""The fastest arithmetic that this processor has for the teacher's matrix products."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any

import torch
from torch import Tensor
from torch.overrides import TorchFunctionMode

from ..model.products import IS_SUPPORTED, multiply

_LEAST_SIDE = 32  # in a thinner product, rounding costs more than it saves


def fastest_precision() -> AbstractContextManager[Any]:
    """bfloat16 where the processor has it, 16-bit integers with AVX2, and floats elsewhere."""
    if getattr(torch.cpu, "_is_avx512_bf16_supported", bool)():
        return torch.autocast("cpu", torch.bfloat16)
    return IntegerProducts() if IS_SUPPORTED else nullcontext()


class IntegerProducts(TorchFunctionMode):
    """Within it, linear layers and their gradients multiply in 16-bit integers."""

    def __torch_function__(
        self, function: Callable[..., Any], types: Any, args: Any = (), kwargs: Any = None
    ) -> Any:
        if function is torch.nn.functional.linear and len(args) == 3:
            inputs, weight, bias = args
            rows = inputs.reshape(-1, inputs.shape[-1])
            if bias is not None and min(len(rows), *weight.shape) >= _LEAST_SIDE:
                outputs = _IntegerLinear.apply(rows.contiguous(), weight, bias)
                return outputs.view(*inputs.shape[:-1], -1)
        return function(*args, **(kwargs or {}))


class _IntegerLinear(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, inputs: Tensor, weight: Tensor, bias: Tensor) -> Tensor:
        context.save_for_backward(inputs, weight)
        return _product(inputs, weight, bias)

    @staticmethod
    def backward(context: Any, *gradients: Tensor) -> tuple[Tensor | None, ...]:
        (inputs, weight), gradient = context.saved_tensors, gradients[0].contiguous()
        of_inputs, of_weight, of_bias = context.needs_input_grad
        return (
            _product(gradient, weight.T) if of_inputs else None,
            _product(gradient.T, inputs.T) if of_weight else None,
            gradient.sum(0) if of_bias else None,
        )


def _product(left: Tensor, right: Tensor, bias: Tensor | None = None) -> Tensor:
    """`left @ right.T + bias`, with the longer side shared out among the threads."""
    result = torch.empty(len(left), len(right))
    bias = torch.zeros(len(right)) if bias is None else bias
    a, b, c, out = (tensor.detach().numpy() for tensor in (left, right, bias, result))
    threads, side = torch.get_num_threads(), max(out.shape)
    share = -(-side // threads)
    parts = [slice(start, start + share) for start in range(0, side, share)]
    first, *rest = (
        (a[part], b, c, out[part]) if side == len(a) else (a, b[part], c[part], out[:, part])
        for part in parts
    )
    others = [_pool().submit(multiply, *job) for job in rest]
    multiply(*first)
    for other in others:
        other.result()
    return result


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor()
