"""Between a batch's tokens and their distinct values, so that Python handles each value once."""

from libc.stdint cimport uint64_t

from ...text.hashing.features cimport combine
from ...text.hashing.index cimport Index

import numpy


def distinct_keys(const uint64_t[:] keys):
    """Return the distinct keys in order of appearance, and the place of each key among them."""
    result = numpy.empty(keys.shape[0], dtype=numpy.intc)
    cdef int[::1] which = result
    cdef Index places = Index()
    cdef list distinct = []
    cdef Py_ssize_t i
    cdef uint64_t key
    for i in range(keys.shape[0]):
        key = combine(0, keys[i])
        if not places.get(key):
            distinct.append(keys[i])
            places.put(key, len(distinct))
        which[i] = places.get(key) - 1
    return distinct, result


def write_keys(uint64_t[:, ::1] out, int first_column, list columns, const uint64_t[:] text_keys):
    """Fill the columns of `out` from `first_column` on, with one call for each value that is used.

    columns: for each, `which`, `values` and `key_of`. Row i gets `key_of(values[which[i]])`.
    text_keys: what a row gets if its value is None, which stands for the token's own text. An
        empty value gives 0.
    """
    cdef const int[:] which
    cdef Index firsts  # for each value that has been met, 1 more than the first row that had it
    cdef Py_ssize_t i
    cdef int first
    cdef int column = first_column
    for which, values, key_of in columns:
        if not out.shape[0] == which.shape[0] == text_keys.shape[0] or column >= out.shape[1]:
            raise ValueError("The column does not fit the tokens.")
        firsts = Index()
        for i in range(which.shape[0]):
            first = firsts.get(which[i])
            if first:
                out[i, column] = out[first - 1, column]
                continue
            value = values[which[i]]
            if value is None:
                out[i, column] = text_keys[i]
            else:
                out[i, column] = key_of(value) if value else 0
                firsts.put(which[i], i + 1)
        column += 1
