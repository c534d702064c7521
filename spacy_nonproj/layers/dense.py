from collections.abc import Callable

import numpy
from numpy import ndarray
from thinc.api import Model

from .weights import CPU, Memo, gradient_of, param, quantized, set_params, uniform


def dense() -> Model:
    """X W + b. Its size is not known until `allocate`, or until it is loaded."""
    return Model("dense", forward, params={"W": None, "b": None}, attrs={"memo": Memo()}, ops=CPU)


def allocate(layer: Model, n_in: int, n_out: int, gain: float = 1.0) -> None:
    set_params(layer, W=uniform((n_in, n_out), gain / n_in**0.5), b=numpy.zeros(n_out))


def widen_last_layer(model: Model, n_out: int) -> None:
    """Adds unlikely outputs. The layer is a new one, so that optimizers start afresh on it."""
    W, b = param(model.layers[-1], "W"), param(model.layers[-1], "b")
    extra = (0, n_out - len(b))
    model.layers[-1] = dense()
    b = numpy.pad(b, extra, constant_values=b.min(initial=0) - 2)
    set_params(model.layers[-1], W=numpy.pad(W, ((0, 0), extra)), b=b)


def forward(model: Model, X: ndarray, is_train: bool) -> tuple[ndarray, Callable]:
    def backprop(dY: ndarray) -> ndarray:
        return backprop_dense(model, X, dY)

    if not is_train:
        return quantized(model, "W").affine(X, param(model, "b")), backprop
    Y = X @ param(model, "W")
    Y += param(model, "b")
    return Y, backprop


def backprop_dense(layer: Model, X: ndarray, dY: ndarray) -> ndarray:
    gradient_of(layer, "W")[:] += X.T @ dY
    gradient_of(layer, "b")[:] += dY.sum(axis=0)
    return dY @ param(layer, "W").T
