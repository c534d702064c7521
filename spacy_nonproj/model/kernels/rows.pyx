"""Sums of rows of a table, and their gradient. A negative row number stands for no row."""

from .table cimport kernels

import numpy


def sum_rows(const float[:, ::1] table, const int[:, ::1] rows, bint as_bfloat16=False):
    """Return the sum of some rows of the table, for each list of row numbers.

    table: shape (any, width). rows: shape (sums, terms). Returns (sums, width). With `as_bfloat16`,
    each weight is first rounded as `to_bfloat16` does.
    """
    check_rows(rows, table.shape[0])
    result = numpy.zeros((rows.shape[0], table.shape[1]), dtype="float32")
    cdef float[:, ::1] out = result
    cdef Py_ssize_t i, j
    with nogil:
        for i in range(rows.shape[0]):
            for j in range(rows.shape[1]):
                if rows[i, j] >= 0 and as_bfloat16:
                    add_rounded(&out[i, 0], &table[rows[i, j], 0], table.shape[1])
                elif rows[i, j] >= 0:
                    kernels.add_scaled(&out[i, 0], &table[rows[i, j], 0], 1, table.shape[1])
    return result


def to_bfloat16(floats):
    """Return the upper half of each float's bits, rounded."""
    return ((floats.view("uint32") + numpy.uint32(0x8000)) >> 16).astype("uint16")


def from_bfloat16(halves):
    """Return the floats whose upper halves these are."""
    bits = halves.astype("uint32")
    bits <<= 16
    return bits.view("float32")


def add_to_rows(float[:, ::1] table, const int[:, ::1] rows, const float[:, ::1] values):
    """Add each row of `values` to the table's rows in its list: the gradient of `sum_rows`."""
    check_rows(rows, table.shape[0])
    if values.shape[0] != rows.shape[0] or values.shape[1] != table.shape[1]:
        raise ValueError("The gradient does not fit the table.")
    cdef Py_ssize_t i, j
    with nogil:
        for i in range(rows.shape[0]):
            for j in range(rows.shape[1]):
                if rows[i, j] >= 0:
                    kernels.add_scaled(&table[rows[i, j], 0], &values[i, 0], 1, table.shape[1])


cdef int check_rows(const int[:, ::1] rows, Py_ssize_t n_rows) except -1:
    cdef Py_ssize_t i, j
    for i in range(rows.shape[0]):
        for j in range(rows.shape[1]):
            if rows[i, j] >= n_rows:
                raise ValueError("A feature is outside its table.")
    return 0
