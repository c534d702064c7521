"""The fully connected layer."""

from collections.abc import Callable

import numpy
from numpy import ndarray

from .affine import Affine
from .layer import NARROW_BITS, Layer, uniform
from .products import add_outer_products, affine

# A new output's bias starts this far below the lowest, so that it wins nothing until it is trained.
NEW_OUTPUT_HANDICAP = 2


class Dense(Layer):
    """X W + b, from shape (rows, n_in) to (rows, n_out). It has no size until it is given one."""

    __slots__ = ()

    def __init__(self) -> None:
        super().__init__("dense", params=("W", "b"))

    def start(self, n_in: int, n_out: int, gain: float = 1.0) -> "Dense":
        """Give it random weights, within gain / sqrt(n_in) of 0, and return it."""
        self.set_weights(W=uniform((n_in, n_out), gain / n_in**0.5), b=numpy.zeros(n_out))
        return self

    def widened(self, n_out: int) -> "Dense":
        """Return a copy with further, unlikely outputs. As a new layer, it is new to optimizers."""
        W = self.weights("W")
        b = self.weights("b")
        wider = Dense()
        extra = (0, n_out - len(b))
        b = numpy.pad(b, extra, constant_values=b.min(initial=0) - NEW_OUTPUT_HANDICAP)
        wider.set_weights(W=numpy.pad(W, ((0, 0), extra)), b=b)
        return wider

    def predict(self, X: ndarray) -> ndarray:
        """Return X W + b, in the integers that parsing uses."""
        return self.packed("W").affine(X, self.weights("b"))

    def compiled(self, then: Affine | None = None) -> Affine:
        """Return the layer for compiled code to call, followed by any other."""
        return Affine(self.packed("W"), self.weights("b"), then)

    def forward(self, X: ndarray, is_train: bool) -> tuple[ndarray, Callable]:
        W, b = self.weights("W"), self.weights("b")
        Y = affine(X, W, b, NARROW_BITS) if is_train else self.predict(X)
        return Y, lambda dY: self.backprop(X, dY)

    def backprop(self, X: ndarray, dY: ndarray) -> ndarray:
        """Add to the gradients of W and b, and return that of X."""
        add_outer_products(self.gradient("W"), X, dY)
        self.gradient("b")[:] += dY.sum(axis=0)
        return affine(dY, self.weights("W").T)
