"""Small steps on the arcs of Docs, which for one sentence are several times slower in NumPy."""

from libc.stdint cimport int64_t, uint64_t

import numpy


def heads_of_offsets(const uint64_t[:] offsets):
    """Turn spaCy's HEAD into heads that count through the same tokens. An offset of 0 gives 0."""
    result = numpy.empty(offsets.shape[0], dtype="int64")
    cdef int64_t[::1] heads = result
    cdef Py_ssize_t i
    for i in range(offsets.shape[0]):
        heads[i] = <int64_t>offsets[i] + i + 1 if offsets[i] else 0
    return result


def offsets_of_heads(heads):
    """Turn heads that count through some tokens into spaCy's HEAD."""
    result = numpy.array(heads, dtype="int64")
    cdef int64_t[::1] offsets = result
    cdef Py_ssize_t i
    for i in range(offsets.shape[0]):
        offsets[i] = offsets[i] - i - 1 if offsets[i] > 0 else 0
    return result.view("uint64")


def is_unspanned(const int64_t[::1] heads):
    """For each token, whether no arc passes over the gap before it."""
    cdef Py_ssize_t n = heads.shape[0]
    result = numpy.empty(n, dtype="uint8")
    cdef unsigned char[::1] is_clear = result
    cdef Py_ssize_t i
    cdef int64_t reach = 0  # the furthest head so far
    for i in range(n):
        is_clear[i] = reach <= i
        reach = max(reach, heads[i])
    reach = n + 1
    for i in range(n - 1, -1, -1):
        if heads[i] > 0:
            reach = min(reach, heads[i])
        is_clear[i] &= reach > i
    return result.view(bool)


def count_within_passages(flags, list passage_starts not None):
    """Return how many of the tokens of each passage have their flag set."""
    cdef const unsigned char[:] is_set = flags.view("uint8")
    cdef list counts = []
    cdef Py_ssize_t first = 0
    cdef Py_ssize_t i, end, count
    for end in passage_starts[1:]:
        count = 0
        for i in range(first, min(end, is_set.shape[0])):
            count += is_set[i]
        counts.append(count)
        first = end
    return counts
