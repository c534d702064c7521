"""The candidate lemmas of the forms that have been met, since finding them is slow."""

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.string cimport memcpy

from .lemma_lexicon cimport N_CHOICE_COLUMNS, N_FEATURES

import numpy


cdef enum:
    FEATURE_BYTES = N_FEATURES * 4
    CHOICE_BYTES = N_CHOICE_COLUMNS * 4


@cython.final
cdef class CandidateCache:
    """For each form, the bytes of its candidates' features and then of their choices.

    It is begun anew when it has `capacity` forms. Threads may share it.
    """

    cdef readonly dict known
    cdef Py_ssize_t capacity

    def __cinit__(self, Py_ssize_t capacity):
        self.known = {}
        self.capacity = capacity

    def look_up(self, list forms not None, find):
        """Return what `LemmaLexicon.candidates` would. `find` does that for those that are new."""
        if len(self.known) >= self.capacity:
            self.known = {}
        cdef dict known = self.known
        cdef list entries = [known.get(form) for form in forms]
        cdef Py_ssize_t i
        cdef list new = [i for i in range(len(forms)) if entries[i] is None]
        if new:
            starts, features, choices = find([forms[i] for i in new])
            for i, entry in zip(new, split(starts, features, choices)):
                entries[i] = known[forms[i]] = entry
        return join(entries)


cdef list split(const int[::1] starts, const int[:, ::1] features, const int[:, ::1] choices):
    """Return the cache's entry for each of some forms."""
    cdef list entries = []
    cdef Py_ssize_t i, count
    cdef char* data
    for i in range(starts.shape[0] - 1):
        count = starts[i + 1] - starts[i]
        entry = PyBytes_FromStringAndSize(NULL, count * (FEATURE_BYTES + CHOICE_BYTES))
        data = PyBytes_AS_STRING(entry)
        memcpy(data, &features[starts[i], 0], count * FEATURE_BYTES)
        memcpy(data + count * FEATURE_BYTES, &choices[starts[i], 0], count * CHOICE_BYTES)
        entries.append(entry)
    return entries


cdef tuple join(list entries):
    """Return the starts, features and choices of some entries."""
    starts = numpy.empty(len(entries) + 1, dtype=numpy.intc)
    cdef int[::1] start = starts
    cdef Py_ssize_t i, count
    cdef bytes entry
    start[0] = 0
    for i, entry in enumerate(entries):
        start[i + 1] = start[i] + len(entry) // (FEATURE_BYTES + CHOICE_BYTES)
    features = numpy.empty((start[len(entries)], N_FEATURES), dtype=numpy.intc)
    choices = numpy.empty((start[len(entries)], N_CHOICE_COLUMNS), dtype=numpy.intc)
    cdef int[:, ::1] feature_view = features
    cdef int[:, ::1] choice_view = choices
    cdef const char* data
    for i, entry in enumerate(entries):
        count = start[i + 1] - start[i]
        data = entry
        memcpy(&feature_view[start[i], 0], data, count * FEATURE_BYTES)
        memcpy(&choice_view[start[i], 0], data + count * FEATURE_BYTES, count * CHOICE_BYTES)
    return starts, features, choices
