"""The hash of every feature that a stored model has weights for. It is part of the format."""

from libc.stdint cimport uint64_t


cdef inline uint64_t combine(uint64_t key, uint64_t value) noexcept nogil:
    """Return the hash of a key followed by one more value.

    It multiplies and shifts as SplitMix64 does, with other odd constants.
    """
    cdef uint64_t x = (key + 0x632BE59BD9B4E019ULL) * 0x9E3779B97F4A7C15ULL + value
    x = (x ^ (x >> 32)) * 0xD6E8FEB86659FD93ULL
    return x ^ (x >> 29)


cdef inline uint64_t hash_span(str text, Py_ssize_t start, Py_ssize_t end, uint64_t key) noexcept:
    """Return the hash of a key followed by the characters from `start` up to `end`."""
    cdef Py_ssize_t i
    for i in range(start, end):
        key = combine(key, <Py_UCS4>text[i])
    return key
