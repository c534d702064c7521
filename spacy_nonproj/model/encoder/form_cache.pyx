"""The work that depends only on a word's form: its embedding, rounded for the first LSTM layer."""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from ...text.hashing.index cimport Index
from ..kernels.buffer cimport Buffer
from ..kernels.matrix cimport PackedMatrix
from ..kernels.rows cimport add_rounded
from .subwords cimport N_WHOLE_WORD, fill_keys

import numpy


@cython.final
cdef class FormCache:
    """For each form that has been met, its embedding as a packed row of input for a matrix W.

    It is keyed by strings, which outlive a memory zone, and is emptied when it has `capacity`. It
    never lets go of the GIL, so threads may share it with no lock.

    table, index: the embeddings, and the row of each feature's key. Row c is for an unknown feature
        in column c.
    prefixes, suffixes: their lengths.
    """

    cdef readonly dict places
    cdef Py_ssize_t capacity
    cdef const float[:, ::1] table
    cdef Index index
    cdef const int[::1] prefixes, suffixes
    cdef PackedMatrix W
    cdef unsigned char[:, ::1] rows
    cdef Buffer buffer

    def __cinit__(
        self, table, Index index not None, prefixes, suffixes, PackedMatrix W not None,
        Py_ssize_t capacity,
    ):
        if table.shape[1] != W.n_in or capacity < 1:
            raise ValueError("The embeddings do not fit the LSTM. Check the config.")
        self.places = {}
        self.capacity = capacity
        self.table = table
        self.index = index
        self.prefixes = numpy.array(prefixes, dtype=numpy.intc)
        self.suffixes = numpy.array(suffixes, dtype=numpy.intc)
        self.W = W
        self.rows = numpy.zeros((capacity, W.row_bytes), dtype="uint8")
        self.buffer = Buffer()

    def look_up(self, list forms not None):
        """Return the packed row of each form, in a new array."""
        result = numpy.empty((len(forms), self.W.row_bytes), dtype="uint8")
        cdef unsigned char[:, ::1] out = result
        cdef Py_ssize_t i, place
        cdef str form
        for i, form in enumerate(forms):
            known = self.places.get(form)
            if known is None:
                if len(self.places) == self.capacity:
                    self.places.clear()
                place = len(self.places)
                self.embed(<char*>&self.rows[place, 0], form)
                self.places[form] = place
            else:
                place = known
            memcpy(&out[i, 0], &self.rows[place, 0], self.W.row_bytes)
        return result

    cdef int embed(self, char* packed, str form) except -1:
        """Sum the embeddings of a form's features, rounded as they are stored, and pack the sum."""
        cdef int n_columns = N_WHOLE_WORD + self.prefixes.shape[0] + self.suffixes.shape[0]
        cdef int width = self.W.n_in
        cdef uint64_t* keys = <uint64_t*>self.buffer.reserve(
            n_columns * sizeof(uint64_t) + width * sizeof(float)
        )
        cdef float* vector = <float*>(keys + n_columns)
        cdef int column
        fill_keys(keys, form, self.prefixes, self.suffixes)
        # All the rows are found first, so that the processor can fetch them together.
        for column in range(n_columns):
            keys[column] = self.index.get(keys[column]) or column
            if keys[column] >= <uint64_t>self.table.shape[0]:
                raise ValueError("A feature is outside its table.")
        memset(vector, 0, width * sizeof(float))
        for column in range(n_columns):
            add_rounded(vector, &self.table[keys[column], 0], width)
        self.W.pack_row(packed, vector)
        return 0
