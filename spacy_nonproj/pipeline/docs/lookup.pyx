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


def write_keys(
    uint64_t[:] out, const int[:] which, values, key_of, const uint64_t[:] text_keys
):
    """Set `out[i]` to `key_of(values[which[i]])`, with one call for each value that is used.

    An empty value gives 0, and None gives `text_keys[i]`, which stands for the token's own text.
    """
    if not out.shape[0] == which.shape[0] == text_keys.shape[0]:
        raise ValueError("The column does not fit the tokens.")
    # For each value that has been met, 1 more than the first token that had it.
    cdef Index firsts = Index()
    cdef Py_ssize_t i
    cdef int first
    for i in range(which.shape[0]):
        first = firsts.get(which[i])
        if first:
            out[i] = out[first - 1]
            continue
        value = values[which[i]]
        if value is None:
            out[i] = text_keys[i]
        else:
            out[i] = key_of(value) if value else 0
            firsts.put(which[i], i + 1)
