"""`spacy_nonproj.Adam.v1`: Adam in one pass over the weights, with sparse embedding tables.

thinc's makes a dozen passes over every table at every step, which takes longer than the model.
"""

import math
from collections.abc import Iterable
from itertools import chain, islice
from typing import Any

import numpy
from numpy import ndarray
from thinc.api import Optimizer

from ...errors import InputError
from ..layers.layer import TableGradient
from .adam_step import adam_step, move_towards

Key = tuple[int, str]
# The average of a sparse table is brought up to date only this often.
AVERAGING_INTERVAL = 8
# A schedule's peak is looked for in so many steps. A trained model goes on at this share of it.
WARM_UP_STEPS, RESUMING_SHARE = 1000, 1 / 25


def create_adam(
    learn_rate: float | list[float] | Iterable[float],
    beta1: float = 0.9,
    beta2: float = 0.999,
    L2: float = 0.0,
    grad_clip: float = 0.0,
    use_averages: bool = True,
    pretrained_scale: float = 1.0,
    table_scale: float = 1.0,
) -> Optimizer:
    """The two scales multiply the learning rate of a PyTorch encoder, and of embedding tables.

    `beta2 = 0` is plain gradient descent, which makes the perceptron's updates the textbook's.
    """
    if not (0 <= beta1 < 1 and 0 <= beta2 < 1):
        raise InputError("beta1 and beta2 must be at least 0, and less than 1.")
    if isinstance(learn_rate, int | float):
        opening = [learn_rate]
    else:
        rest = iter(learn_rate)
        opening = list(islice(rest, WARM_UP_STEPS))
        learn_rate = chain(opening, rest)
    if not (all(0 <= rate < math.inf for rate in opening) and any(opening)):
        raise InputError(f"The learning rate must be positive, not {min(opening, default=0)}.")
    optimizer = Adam(
        learn_rate,
        beta1=beta1,
        beta2=beta2,
        L2=L2,
        grad_clip=grad_clip,
        use_averages=use_averages,
    )
    optimizer.pretrained_scale, optimizer.table_scale = pretrained_scale, table_scale
    optimizer.idle_peak = max(opening) if "learn_rate" in optimizer.schedules else None
    optimizer.ever_touched = {}
    return optimizer


class Adam(Optimizer):
    """`idle_peak` is the peak of a schedule that was never stepped: `nlp.update` does not."""

    pretrained_scale: float
    table_scale: float
    idle_peak: float | None
    ever_touched: dict[Key, ndarray]

    def step_schedules(self) -> None:
        self.idle_peak = None
        super().step_schedules()

    def stand_in_for_schedule(self, is_resuming: bool) -> None:
        """A schedule's first rate may be 0, or so high that it would undo a model's training."""
        if self.idle_peak is not None:
            self.learn_rate = self.idle_peak * (RESUMING_SHARE if is_resuming else 1)

    def __call__(
        self, key: Key, weights: Any, gradient: Any, *, lr_scale: float = 1.0
    ) -> tuple[Any, Any]:
        if "." in key[1]:  # as PyTorch names its parameters
            lr_scale *= self.pretrained_scale
        if not all(map(_is_plain, (weights, gradient))):
            return super().__call__(key, weights, gradient, lr_scale=lr_scale)
        touched = gradient.touched if isinstance(gradient, TableGradient) else None
        is_sparse = touched is not None
        shape = weights.shape if is_sparse else (1, -1)
        self.nr_update[key] += 1
        step, rate = self.nr_update[key], self.learn_rate * lr_scale
        if key not in self.mom2:
            self.mom1[key], self.mom2[key] = numpy.zeros((2, weights.size), dtype="float32")
        # Momentum would move a row only when it next has a gradient, so a sparse table has none.
        beta1, mean = (0.0, None) if is_sparse else (self.b1, self.mom1[key].reshape(shape))
        rate *= self.table_scale if is_sparse else 1
        corrected = rate * (1 - self.b2**step) ** 0.5 / (1 - beta1**step)
        moments = (corrected, beta1, self.b2, self.eps) if self.b2 else (rate, beta1, 1.0, 1.0)
        table, d_table, variance = (a.reshape(shape) for a in (weights, gradient, self.mom2[key]))
        rows = (
            numpy.zeros(1, numpy.intp) if touched is None else numpy.flatnonzero(touched.view(bool))
        )
        settings = self.grad_clip, *moments, 1 - rate * self.L2
        adam_step(table, d_table, mean, variance, rows, *settings)
        if touched is not None:
            touched[rows] = False
        if self.averages is not None:
            if key not in self.averages:
                self.averages[key], self.ever_touched[key] = (
                    weights.copy(),
                    numpy.zeros(len(table), bool),
                )
            self.ever_touched[key][rows] = True
            interval = AVERAGING_INTERVAL if is_sparse and step > 100 else 1
            if step % interval == 0:
                share, rows = 1 - ((1 + step) / (10 + step)) ** interval, self.ever_touched[key]
                move_towards(
                    self.averages[key].reshape(shape), table, numpy.flatnonzero(rows), share
                )
        return weights, gradient


def _is_plain(array: Any) -> bool:
    return (
        isinstance(array, numpy.ndarray)
        and array.dtype == "float32"
        and array.flags.c_contiguous
        and array.size > 0
        and array.ndim > 0
    )
