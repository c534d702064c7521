"""One bidirectional LSTM layer, over the rows of sequences laid end to end."""

from collections.abc import Callable

import numpy
from numpy import ndarray
from thinc.api import Model

from ..layers.weights import CPU, Memo, gradient_of, param, quantized, set_params, uniform
from .recurrence import Recurrence, Sequences, run_quantized

SIDES = (0, 1)


def bilstm() -> Model:
    """For each side: W from the input, U from the previous step, and b."""
    params = {f"{name}{side}": None for name in "WUb" for side in SIDES}
    return Model("bilstm", forward, params=params, attrs={"memo": Memo()}, ops=CPU)


def allocate_bilstm(layer: Model, n_in: int, n_out: int) -> None:
    width = n_out // 2
    for side in SIDES:
        weights = {
            f"W{side}": uniform((n_in, 4 * width), width**-0.5),
            f"U{side}": uniform((width, 4 * width), width**-0.5),
            f"b{side}": numpy.zeros(4 * width),
        }
        set_params(layer, **weights)


def forward(
    model: Model, inputs: tuple[ndarray, Sequences], is_train: bool
) -> tuple[ndarray, Callable]:
    X, sequences = inputs
    Y = numpy.empty((len(X), 2 * len(param(model, "U0"))), dtype="float32")
    runs = []
    for side in SIDES:
        W, U, b = (f"{name}{side}" for name in "WUb")
        if is_train:
            gates = X @ param(model, W)
            gates += param(model, b)
            runs.append((W, U, b, gates, Recurrence(sequences, side, gates, param(model, U), Y)))
        else:
            weights = quantized(model, W), quantized(model, U), param(model, b)
            run_quantized(sequences, side, X, *weights, Y)

    def backprop(dY: ndarray) -> ndarray:
        dX = numpy.zeros_like(X)
        for W, U, b, d_gates, run in runs:
            run.backprop(dY, numpy.ascontiguousarray(param(model, U).T))
            gradient_of(model, W)[:] += X.T @ d_gates
            gradient_of(model, U)[:] += run.previous_hidden.T @ d_gates
            gradient_of(model, b)[:] += d_gates.sum(axis=0)
            dX += d_gates @ param(model, W).T
        return dX

    return Y, backprop
