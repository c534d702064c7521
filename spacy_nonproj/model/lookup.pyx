"""Between a batch's words and its distinct values, so that Python handles each value once."""

from libc.stdint cimport uint64_t

from ..text.hashing.features cimport combine
from ..text.hashing.index cimport Index

import numpy


def distinct_keys(const uint64_t[:] keys):
    """The distinct keys in order of appearance, and which of them each key is."""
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


def write_keys(uint64_t[:] out, const int[:] which, values, key_of):
    """Sets `out[i]` to the key of `values[which[i]]`, or to 0 for an empty value."""
    if out.shape[0] != which.shape[0]:
        raise ValueError("The column does not fit the words.")
    cdef Index firsts = Index()
    cdef Py_ssize_t i
    cdef int first
    for i in range(which.shape[0]):
        first = firsts.get(which[i])
        if first:
            out[i] = out[first - 1]
        else:
            value = values[which[i]]
            out[i] = key_of(value) if value else 0
            firsts.put(which[i], i + 1)
