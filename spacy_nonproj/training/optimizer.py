"""`spacy_nonproj.Adam.v1`: Adam in one pass over the weights, with sparse embedding tables.

thinc's makes a dozen passes over every table at every step, which takes longer than the model.
"""

from collections.abc import Iterable
from typing import Any

import numpy
from thinc.api import Optimizer

from ..errors import InputError
from .adam_step import adam_step, move_towards

SPARSE_PARAMS = ("E",)
# The average of a sparse table is brought up to date only this often.
AVERAGING_INTERVAL = 8


def create_adam(
    learn_rate: float | list[float] | Iterable[float],
    beta1: float = 0.9,
    beta2: float = 0.999,
    L2: float = 0.0,
    grad_clip: float = 0.0,
    use_averages: bool = True,
    pretrained_scale: float = 1.0,
) -> Optimizer:
    """`pretrained_scale` multiplies the learning rate of a PyTorch encoder.

    `beta2 = 0` is plain gradient descent, which makes the perceptron's updates the textbook's.
    """
    if not (0 <= beta1 < 1 and 0 <= beta2 < 1):
        raise InputError("beta1 and beta2 must be at least 0, and less than 1.")
    optimizer = Adam(
        learn_rate,
        beta1=beta1,
        beta2=beta2,
        L2=L2,
        grad_clip=grad_clip,
        use_averages=use_averages,
    )
    optimizer.pretrained_scale = pretrained_scale
    return optimizer


class Adam(Optimizer):
    pretrained_scale = 1.0

    def __call__(
        self, key: tuple[int, str], weights: Any, gradient: Any, *, lr_scale: float = 1.0
    ) -> tuple[Any, Any]:
        if "." in key[1]:  # as PyTorch names its parameters
            lr_scale *= self.pretrained_scale
        if not all(map(_is_plain, (weights, gradient))):
            return super().__call__(key, weights, gradient, lr_scale=lr_scale)
        self.nr_update[key] += 1
        step, sparse = self.nr_update[key], key[1] in SPARSE_PARAMS
        if key not in self.mom1:
            self.mom1[key], self.mom2[key] = numpy.zeros((2, weights.size), dtype="float32")
        # Momentum would move a row only when it next has a gradient, so a sparse table has none.
        beta1, rate = 0.0 if sparse else self.b1, self.learn_rate * lr_scale
        corrected = rate * (1 - self.b2**step) ** 0.5 / (1 - beta1**step)
        moments = (corrected, beta1, self.b2, self.eps) if self.b2 else (rate, beta1, 1.0, 1.0)
        arrays = (weights, gradient, self.mom1[key], self.mom2[key])
        table, d_table, mean, variance = (a.reshape(-1, weights.shape[-1]) for a in arrays)
        settings = self.grad_clip, *moments, 1 - rate * self.L2
        adam_step(table, d_table, mean, variance, sparse, *settings)
        self.average(key, weights, step, AVERAGING_INTERVAL if sparse and step > 100 else 1)
        return weights, gradient

    def average(self, key: tuple[int, str], weights: Any, step: int, interval: int) -> None:
        if self.averages is not None and step % interval == 0:
            if key not in self.averages:
                self.averages[key] = weights.copy()
            decay = (1 + step) / (10 + step)
            move_towards(self.averages[key].reshape(-1), weights.reshape(-1), 1 - decay**interval)


def _is_plain(array: Any) -> bool:
    return (
        isinstance(array, numpy.ndarray)
        and array.dtype == "float32"
        and array.flags.c_contiguous
        and array.size > 0
        and array.ndim > 0
    )
