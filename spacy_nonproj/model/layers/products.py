"""The matrix products of training.

On x86 they are in integers, where ours are twice as fast in 16 bits as BLAS is in floats, and
faster again in 8. That has not been measured on other processors, so there they are NumPy's.

Eight bits do for a forward pass, and for an LSTM's gradients. The gradient of a softmax needs 16,
since it has many small values beside one large one.
"""

import math

import numpy
from numpy import ndarray

from ..kernels.matrix import PackedMatrix, transposed
from ..kernels.table import INSTRUCTION_SET
from .layer import WIDE_BITS

IN_INTEGERS = INSTRUCTION_SET.startswith("avx")
# A sum of integers must fit in 32 bits, so the more terms it has, the fewer bits each may use. A
# longer sum than this is made in parts, which keeps the precision and stays in the cache.
LONGEST_SUM = 384
# An 8-bit sum is padded to a multiple of so many terms.
SUM_UNIT = 32


def multiplier(W: ndarray, bits: int) -> PackedMatrix | ndarray:
    """Return weights of shape (n_in, n_out) in the form that `Recurrence` multiplies by."""
    return _packed(W, bits) if IN_INTEGERS else numpy.ascontiguousarray(W)


def affine(X: ndarray, W: ndarray, b: ndarray | None = None, bits: int = WIDE_BITS) -> ndarray:
    """Return X W + b.

    X: (rows, n_in). W: (n_in, n_out). b: (n_out,), or None for none. Returns (rows, n_out).
    """
    if IN_INTEGERS:
        return _packed(W, bits).affine(_floats(X), b)
    Y = X @ W
    if b is not None:
        Y += b
    return Y


def add_outer_products(gradient: ndarray, X: ndarray, dY: ndarray, bits: int = WIDE_BITS) -> None:
    """Add the gradient of W in Y = X W, which is X^T dY, to `gradient`.

    gradient: (n_in, n_out). X: (rows, n_in). dY: (rows, n_out).
    """
    if not IN_INTEGERS:
        gradient += X.T @ dY
    elif len(X):
        n_parts = math.ceil(len(X) / LONGEST_SUM)
        size = SUM_UNIT * math.ceil(len(X) / n_parts / SUM_UNIT)
        for first in range(0, len(X), size):
            part = slice(first, first + size)
            _packed(dY[part], bits).affine(_floats(X[part].T), None, out=gradient)


def _packed(matrix: ndarray, bits: int) -> PackedMatrix:
    return PackedMatrix(_floats(matrix), bits, for_training=True)


def _floats(array: ndarray) -> ndarray:
    if array.dtype == "float32" and array.T.flags.c_contiguous:
        return transposed(array.T)
    return numpy.ascontiguousarray(array, dtype="float32")
