"""Word features as 64-bit keys, and the table that gives each known key its row."""

from libc.stdint cimport uint64_t

from ..hashing.features cimport combine, hash_span

import numpy


cdef enum:
    FORM, SHAPE, PREFIX, SUFFIX
    SHAPE_RUN = 2  # a longer run of one kind of character has the same shape


cdef uint64_t hash_shape(str word) noexcept:
    cdef uint64_t key = combine(SHAPE, 0)
    cdef Py_UCS4 character, last = 0
    cdef int run = 0
    for character in word:
        if character.isalpha():
            character = "X" if character.isupper() else "x"
        elif character.isdigit():
            character = "d"
        run = run + 1 if character == last else 1
        last = character
        if run <= SHAPE_RUN:
            key = combine(key, character)
    return key


def subword_keys(list words, const int[::1] prefixes, const int[::1] suffixes):
    """For each word: its lower-cased form, its shape, and its affixes of the given lengths."""
    result = numpy.empty((len(words), 2 + len(prefixes) + len(suffixes)), dtype="uint64")
    cdef uint64_t[:, ::1] keys = result
    cdef Py_ssize_t i, j, n
    cdef str word, form
    for i, word in enumerate(words):
        form = word.lower()
        n = len(form)
        keys[i, 0], keys[i, 1] = hash_span(form, 0, n, combine(FORM, 0)), hash_shape(word)
        for j in range(prefixes.shape[0]):
            keys[i, 2 + j] = hash_span(form, 0, min(n, prefixes[j]), combine(PREFIX, prefixes[j]))
        for j in range(suffixes.shape[0]):
            keys[i, 2 + prefixes.shape[0] + j] = hash_span(
                form, max(0, n - suffixes[j]), n, combine(SUFFIX, suffixes[j])
            )
    return result


cdef class Lexicon:
    """An index into `keys`, which holds each row's key and is added to in place.

    The first rows stand for an unknown key, one for each column of features. Rows from `size` on
    are free, and hold 0.
    """

    cdef uint64_t[::1] keys
    cdef int[::1] slots
    cdef uint64_t mask
    cdef int n_columns, size

    def __cinit__(self, uint64_t[::1] keys, int n_columns):
        if keys.shape[0] < n_columns:
            raise ValueError("The embedding table has fewer rows than features.")
        self.keys, self.n_columns, self.size = keys, n_columns, n_columns
        self.mask = (4 << len(keys).bit_length()) - 1
        self.slots = numpy.zeros(self.mask + 1, dtype=numpy.intc)
        while self.size < keys.shape[0] and keys[self.size]:
            self.slots[self.find(keys[self.size])] = self.size
            self.size += 1

    cdef inline uint64_t find(self, uint64_t key) noexcept nogil:
        cdef uint64_t slot = key & self.mask
        while self.slots[slot] and self.keys[self.slots[slot]] != key:
            slot = (slot + 1) & self.mask
        return slot

    def add(self, const uint64_t[::1] keys):
        """Gives each new key a row, while there are any."""
        cdef uint64_t slot
        cdef Py_ssize_t i
        for i in range(keys.shape[0]):
            slot = self.find(keys[i])
            if keys[i] and not self.slots[slot] and self.size < self.keys.shape[0]:
                self.keys[self.size], self.slots[slot] = keys[i], self.size
                self.size += 1

    def rows(self, const uint64_t[:, ::1] keys):
        result = numpy.empty((keys.shape[0], keys.shape[1]), dtype=numpy.intc)
        cdef int[:, ::1] rows = result
        cdef Py_ssize_t i, j
        with nogil:
            for i in range(keys.shape[0]):
                for j in range(keys.shape[1]):
                    rows[i, j] = self.slots[self.find(keys[i, j])] or j
        return result
