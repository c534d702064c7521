"""Matrix products for training."""

import numpy
from numpy import ndarray

from ..kernels.matrix import PackedMatrix
from ..kernels.table import INSTRUCTION_SET

# With AVX2 our 16-bit products are twice as fast as BLAS's floats. Elsewhere that is not known.
IN_INTEGERS = INSTRUCTION_SET == "avx2"
# A long sum is made in parts, for which more bits are left and whose panels stay in the cache.
LONGEST_SUM = 400


def multiplier(W: ndarray) -> PackedMatrix | ndarray:
    W = numpy.ascontiguousarray(W)
    return PackedMatrix(W, 16) if IN_INTEGERS else W


def affine(X: ndarray, W: ndarray, b: ndarray | None = None) -> ndarray:
    """X W + b."""
    if IN_INTEGERS:
        return PackedMatrix(numpy.ascontiguousarray(W), 16).affine(_floats(X), b)
    Y = X @ W
    if b is not None:
        Y += b
    return Y


def add_outer_products(gradient: ndarray, X: ndarray, dY: ndarray) -> None:
    """gradient += X^T dY."""
    if not IN_INTEGERS:
        gradient += X.T @ dY
    elif len(X):
        size = -(-len(X) // -(-len(X) // LONGEST_SUM))
        for first in range(0, len(X), size):
            part = slice(first, first + size)
            PackedMatrix(_floats(dY[part]), 16).affine(_floats(X[part].T), None, gradient)


def _floats(array: ndarray) -> ndarray:
    return numpy.ascontiguousarray(array, dtype="float32")
