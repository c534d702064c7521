"""From a head's scores to each word's answer, without the GIL. One chooser serves one batch."""

from libc.math cimport INFINITY

from ..kernels.table cimport kernels
from .lemma_lexicon cimport MAX_CANDIDATES, N_FEATURES, N_ROWS

import numpy


cdef enum:
    WIDEST_QUERY = 256


cdef class Chooser:
    """Turns `n_scores` scores for each of `n_words` words into their answers, in `best`."""

    cdef void choose(self, const float* scores, int first, int count) noexcept nogil:
        """Set the answers of `count` words from `first` on, given a row of scores for each."""

    def read(self, const float[:, ::1] scores, int first=0):
        """Choose for the words from `first` on, and return `best`."""
        if scores.shape[1] != self.n_scores or not 0 <= first <= self.n_words - scores.shape[0]:
            raise ValueError("The weights of a word task do not fit its inventory.")
        if scores.shape[0]:
            with nogil:
                self.choose(&scores[0, 0], first, scores.shape[0])
        return self.best


cdef class ClassChooser(Chooser):
    """For each word, the column that scores highest."""

    cdef int[::1] classes

    def __cinit__(self, int n_words, int n_classes):
        self.n_words = n_words
        self.n_scores = n_classes
        self.classes = self.best = numpy.empty(n_words, dtype=numpy.intc)

    cdef void choose(self, const float* scores, int first, int count) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(count):
            self.classes[first + i] = kernels.argmax(scores + i * self.n_scores, self.n_scores)


cdef class FieldChooser(Chooser):
    """For each word and field, the column that scores highest. `field` has each column's field."""

    cdef const int[::1] field
    cdef int[:, ::1] columns

    def __cinit__(self, int n_words, const int[::1] field not None):
        cdef int n_fields = 0
        cdef Py_ssize_t column
        for column in range(field.shape[0]):
            if field[column] < 0:
                raise ValueError("The tag weights do not fit the tag set.")
            n_fields = max(n_fields, field[column] + 1)
        self.n_words = n_words
        self.n_scores = field.shape[0]
        self.field = field
        self.columns = self.best = numpy.empty((n_words, n_fields), dtype=numpy.intc)

    cdef void choose(self, const float* scores, int first, int count) noexcept nogil:
        cdef const int* field = &self.field[0] if self.n_scores else NULL
        cdef int n = self.n_scores
        cdef int* best
        cdef int word, column, f, leader
        cdef float top
        for word in range(first, first + count if n else 0):
            best = &self.columns[word, 0]
            for f in range(self.columns.shape[1]):
                best[f] = -1
            column = 0
            while column < n:
                f = field[column]
                leader = column if best[f] < 0 else best[f]
                top = scores[leader]
                while column < n and field[column] == f:
                    leader = column if scores[column] > top else leader
                    top = scores[column] if scores[column] > top else top
                    column += 1
                best[f] = leader
            scores += n


cdef class LemmaChooser(Chooser):
    """For each word, the candidate of its form whose vector · query is the largest.

    A word's scores are its query. A form with one candidate is not scored.

    types: the number of each word's form.
    starts, features, choices: as `LemmaLexicon.candidates` returns them.
    table: a vector for each feature. A candidate's is the sum of its features'.
    """

    cdef readonly object starts, choices
    cdef const int[::1] types, firsts
    cdef const int[:, ::1] features
    cdef const float[:, ::1] table
    cdef int[::1] chosen

    def __cinit__(self, types, starts, features, choices, table):
        self.types = types
        self.firsts = self.starts = starts
        self.features = features
        self.choices = choices
        self.table = table
        self.n_words = self.types.shape[0]
        self.n_scores = self.table.shape[1]
        self.chosen = self.best = numpy.empty(self.n_words, dtype=numpy.intc)
        if self.table.shape[0] != N_ROWS or not 0 < self.n_scores <= WIDEST_QUERY:
            raise ValueError("The lemma weights do not fit the words.")

    cdef void choose(self, const float* scores, int first, int count) noexcept nogil:
        cdef const float* rows[N_FEATURES]
        cdef float vectors[MAX_CANDIDATES * WIDEST_QUERY]
        cdef float merits[MAX_CANDIDATES]
        cdef int width = self.n_scores
        cdef int word, start, n, i, j
        for word in range(first, first + count):
            start = self.chosen[word] = self.firsts[self.types[word]]
            n = self.firsts[self.types[word] + 1] - start
            if n > 1:
                for i in range(n):
                    for j in range(N_FEATURES):
                        rows[j] = &self.table[self.features[start + i, j], 0]
                    kernels.sum_rows(vectors + i * width, rows, N_FEATURES, width, -INFINITY)
                kernels.dots(merits, scores, vectors, width, n, width)
                self.chosen[word] += kernels.argmax(merits, n)
            scores += width
