"""Running a transformer fast on a device: in its fastest numbers, and on several of its cores."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeVar

import torch
from torch import Tensor

from ...kernels.rotated import RotatedMatrix
from ...layers.products import IN_INTEGERS

Product = Callable[[Tensor], Tensor]
Item = TypeVar("Item")
Result = TypeVar("Result")

# PyTorch's number of threads is one setting for the process, so one caller at a time may change it.
_lock = threading.Lock()


class Arithmetic(NamedTuple):
    """How a transformer is run.

    dtype: the type of its weights and its vectors.
    in_integers: whether its linear layers use our products in 8 bits instead.
    needs_few_shapes: whether PyTorch compiles a kernel for each new shape of product. That takes
        longer than a product of training's size, so training pads its inputs to a few shapes.
    """

    dtype: torch.dtype
    in_integers: bool = False
    needs_few_shapes: bool = False

    def product(self, weight: Tensor, bias: Tensor | None) -> Product:
        """Return the function x weight^T + bias, in which only x gets a gradient."""
        if self.in_integers:
            return partial(_InIntegers.apply, _IntegerWeights(weight, bias))
        return lambda x: torch.nn.functional.linear(x, weight, bias)


def fastest_arithmetic(device: torch.device) -> Arithmetic:
    """Choose bfloat16 if the device has instructions for it, or else integers if it has AVX2."""
    if device.type == "cuda":
        has_bfloat16 = torch.cuda.is_bf16_supported(including_emulation=False)
    else:
        # PyTorch has no public way to ask this in all its releases.
        has_instructions = getattr(torch.cpu, "_is_avx512_bf16_supported", lambda: False)
        has_bfloat16 = device.type == "cpu" and has_instructions()
    if has_bfloat16:
        return Arithmetic(torch.bfloat16, needs_few_shapes=device.type == "cpu")
    return Arithmetic(torch.float32, in_integers=device.type == "cpu" and IN_INTEGERS)


class _IntegerWeights:
    """A layer's weights, rounded for each direction when that is first needed."""

    def __init__(self, weight: Tensor, bias: Tensor | None) -> None:
        self.weight = weight.detach().numpy()
        self.bias = None if bias is None else bias.detach().numpy()

    @cached_property
    def forwards(self) -> RotatedMatrix:
        return RotatedMatrix(self.weight.T)

    @cached_property
    def backwards(self) -> RotatedMatrix:
        return RotatedMatrix(self.weight)


class _InIntegers(torch.autograd.Function):
    """A linear layer in integers. Its backward pass is that of the exact layer, rounded too."""

    @staticmethod
    def forward(context: Any, weights: _IntegerWeights, x: Tensor) -> Tensor:
        context.weights = weights
        return torch.from_numpy(weights.forwards.affine(x.detach().numpy(), weights.bias))

    @staticmethod
    def backward(context: Any, d_output: Tensor) -> tuple[None, Tensor]:
        return None, torch.from_numpy(context.weights.backwards.affine(d_output.numpy()))


def _after_fork() -> None:
    """No thread survives a fork, and a child that waited for one would hang."""
    global _lock
    _lock = threading.Lock()
    torch.set_num_threads(1)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


def cores_work_apart(arithmetic: Arithmetic, device: torch.device) -> bool:
    """Return whether each core should take a part of a batch, and not a share of every product.

    Our products in integers use one core each. PyTorch shares out its own, but two cores are a
    tenth faster with half a batch each. A batch has too few parts to keep more cores busy.
    """
    return arithmetic.in_integers or (device.type == "cpu" and torch.get_num_threads() <= 2)


def on_each_core(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """Return the work's result for each item, from as many threads as PyTorch would have used."""
    with _lock:
        n_threads = torch.get_num_threads()
        if n_threads > 1 and len(items) > 1:
            pool = ThreadPoolExecutor(n_threads, initializer=torch.set_num_threads, initargs=(1,))
            try:
                return list(pool.map(work, items))
            finally:
                pool.shutdown(cancel_futures=True)
                torch.set_num_threads(n_threads)
    return list(map(work, items))
