"""One bidirectional LSTM layer, over the rows of sequences laid end to end."""

from collections.abc import Callable
from functools import partial

import numpy
from numpy import ndarray

from ..kernels.matrix import PackedMatrix
from ..layers.layer import NARROW_BITS, Layer, uniform
from ..layers.products import add_outer_products, affine, multiplier
from ..layers.threads import both
from .recurrence import Recurrence, Sequences

SIDES = (0, 1)
N_GATES = 4


class BiLSTM(Layer):
    """Maps rows of shape (words, n_in), with their Sequences, to shape (words, n_out).

    Each side is an LSTM (Hochreiter and Schmidhuber, 1997) of width n_out / 2. Side 0 runs forwards
    and side 1 backwards, each with its own W, U and b:

        i, f, o, g = split(x W + h U + b)
        c = sigmoid(f) * c + sigmoid(i) * tanh(g)
        h = sigmoid(o) * tanh(c)
    """

    __slots__ = ()

    def __init__(self) -> None:
        super().__init__("bilstm", params=[f"{name}{side}" for name in "WUb" for side in SIDES])

    def start(self, n_in: int, n_out: int) -> "BiLSTM":
        """Give it random weights, and return it."""
        width = n_out // 2
        for side in SIDES:
            weights = {
                f"W{side}": uniform((n_in, N_GATES * width), width**-0.5),
                f"U{side}": uniform((width, N_GATES * width), width**-0.5),
                f"b{side}": numpy.zeros(N_GATES * width),
            }
            self.set_weights(**weights)
        return self

    def for_parsing(self) -> list[tuple[PackedMatrix, PackedMatrix, ndarray]]:
        """Return each side's W, U and b, as a `Stack` takes them."""
        return [(self.packed(f"W{i}"), self.packed(f"U{i}"), self.weights(f"b{i}")) for i in SIDES]

    def forward(
        self, inputs: tuple[ndarray, Sequences], is_train: bool
    ) -> tuple[ndarray, Callable]:
        """Run the layer for training. Parsing runs all the layers at once, as a `Stack`."""
        Y = numpy.empty((inputs[1].n_rows, 2 * len(self.weights("U0"))), dtype="float32")
        forwards, backwards = both(*(partial(self._run, side, *inputs, Y) for side in SIDES))
        return Y, lambda dY: numpy.add(*both(partial(forwards, dY), partial(backwards, dY)))

    def _run(self, side: int, X: ndarray, sequences: Sequences, Y: ndarray) -> Callable:
        """Fill one side's half of Y, and return its backward pass."""
        W, U, b = (f"{name}{side}" for name in "WUb")
        gates = affine(X, self.weights(W), self.weights(b), NARROW_BITS)
        recurrence = Recurrence(sequences, side, gates, multiplier(self.weights(U), NARROW_BITS), Y)

        def backprop(dY: ndarray) -> ndarray:
            recurrence.backprop(dY, multiplier(self.weights(U).T, NARROW_BITS))
            d_gates = gates
            add_outer_products(self.gradient(W), X, d_gates, NARROW_BITS)
            add_outer_products(self.gradient(U), recurrence.previous_hidden, d_gates, NARROW_BITS)
            self.gradient(b)[:] += d_gates.sum(axis=0)
            return affine(d_gates, self.weights(W).T, None, NARROW_BITS)

        return backprop
