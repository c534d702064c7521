"""The matrix products of training.

With AVX2 they are in 16-bit integers, where ours are twice as fast as BLAS is in floats. That has
not been measured on other processors, so there they are NumPy's.
"""

import math

import numpy
from numpy import ndarray

from ..kernels.matrix import PackedMatrix
from ..kernels.table import INSTRUCTION_SET
from .layer import WIDE_BITS

IN_INTEGERS = INSTRUCTION_SET.startswith("avx")
# A sum of integers must fit in 32 bits, so the more terms it has, the fewer bits each may use. A
# longer sum than this is made in parts, which keeps the precision and stays in the cache.
LONGEST_SUM = 400


def multiplier(W: ndarray) -> PackedMatrix | ndarray:
    """Return weights of shape (n_in, n_out) in the form that `Recurrence` multiplies by."""
    return _packed(W) if IN_INTEGERS else numpy.ascontiguousarray(W)


def affine(X: ndarray, W: ndarray, b: ndarray | None = None) -> ndarray:
    """Return X W + b.

    X: (rows, n_in). W: (n_in, n_out). b: (n_out,), or None for none. Returns (rows, n_out).
    """
    if IN_INTEGERS:
        return _packed(W).affine(_floats(X), b)
    Y = X @ W
    if b is not None:
        Y += b
    return Y


def add_outer_products(gradient: ndarray, X: ndarray, dY: ndarray) -> None:
    """Add the gradient of W in Y = X W, which is X^T dY, to `gradient`.

    gradient: (n_in, n_out). X: (rows, n_in). dY: (rows, n_out).
    """
    if not IN_INTEGERS:
        gradient += X.T @ dY
    elif len(X):
        n_parts = math.ceil(len(X) / LONGEST_SUM)
        size = math.ceil(len(X) / n_parts)
        for first in range(0, len(X), size):
            part = slice(first, first + size)
            _packed(dY[part]).affine(_floats(X[part].T), None, out=gradient)


def _packed(matrix: ndarray) -> PackedMatrix:
    return PackedMatrix(_floats(matrix), WIDE_BITS)


def _floats(array: ndarray) -> ndarray:
    return numpy.ascontiguousarray(array, dtype="float32")
