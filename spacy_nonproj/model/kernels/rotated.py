"""Products in 8 bits for rows in which a few values dwarf the rest, as in a transformer.

Rounding such a row directly would wipe out its small values. So it is first rotated, which evens
them out, and the weights are rotated to match: QuaRot (Ashkboos and others, 2024). Before that, an
input whose weights are large takes over a part of their size: SmoothQuant (Xiao and others, 2023).
"""

import numpy
from numpy import ndarray

from .matrix import PackedMatrix
from .rotation import block_size, rotate

BITS = 8
LEAST_NORM = 1e-8


class RotatedMatrix:
    """Weights W of shape (n_in, n_out).

    X W = (X F H) (H F^-1 W) / block size

    H is the matrix of `rotate`. F is diagonal, with the square root of the norm of each row of W.
    Its signs are random, or else the part that all of a row's inputs share would end up in one.
    """

    def __init__(self, W: ndarray) -> None:
        signs = numpy.random.default_rng(0).choice([-1, 1], len(W))
        sizes = numpy.sqrt(numpy.linalg.norm(W, axis=1) + LEAST_NORM)
        self.factors = (signs * sizes).astype("float32")
        columns = rotate(numpy.ascontiguousarray(W.T), 1 / (self.factors * block_size(len(W))))
        self.packed = PackedMatrix(numpy.ascontiguousarray(columns.T), BITS)

    def affine(self, X: ndarray, b: ndarray | None = None) -> ndarray:
        """Return X W + b to within a few percent. X: (rows, n_in). b: (n_out,), or None."""
        return self.packed.affine(rotate(numpy.ascontiguousarray(X), self.factors), b)
