"""A row of scores that serves several choices at once: each column belongs to one field."""

from libc.math cimport expf, logf
from libc.stdint cimport uint64_t
from libc.string cimport memset

from ...text.hashing.features cimport combine
from ...text.hashing.index cimport Index
from ..kernels.table cimport kernels

import numpy


def best_columns(const float[:, ::1] scores, const int[::1] field):
    """For each row and field, the column that scores highest."""
    cdef Py_ssize_t row, column
    cdef int n_fields = 0, f
    for column in range(field.shape[0]):
        n_fields = max(n_fields, field[column] + 1)
        if not 0 <= field[column] < field.shape[0] == scores.shape[1]:
            raise ValueError("The tag weights do not fit the tag set.")
    result = numpy.full((scores.shape[0], n_fields), -1, dtype=numpy.intc)
    cdef int[:, ::1] best = result
    cdef int leader
    cdef float top
    with nogil:
        for row in range(scores.shape[0]):
            column = 0
            while column < field.shape[0]:
                f = field[column]
                leader = column if best[row, f] < 0 else best[row, f]
                top = scores[row, leader]
                while column < field.shape[0] and field[column] == f:
                    leader = column if scores[row, column] > top else leader
                    top = scores[row, column] if scores[row, column] > top else top
                    column += 1
                best[row, f] = leader
    return result


def field_cross_entropy(const float[:, ::1] scores, fields, const int[:, ::1] gold):
    """The loss and its gradient. `gold` has a column for each row and field, or -1."""
    cdef const int[:, ::1] best = best_columns(scores, fields)
    cdef const int[::1] field = fields
    if (gold.shape[0], gold.shape[1]) != (best.shape[0], best.shape[1]):
        raise ValueError("The gold tags do not fit the scores.")
    result = numpy.zeros_like(scores)
    cdef float[:, ::1] gradient = result
    cdef float[::1] total = numpy.empty(best.shape[1], dtype="float32")
    cdef Py_ssize_t row, column
    cdef int f
    cdef double loss = 0
    with nogil:
        for row in range(scores.shape[0]):
            total[:] = 0
            for column in range(scores.shape[1]):
                f = field[column]
                if gold[row, f] >= 0:
                    gradient[row, column] = expf(scores[row, column] - scores[row, best[row, f]])
                    total[f] += gradient[row, column]
            for column in range(scores.shape[1]):
                f = field[column]
                if gold[row, f] >= 0:
                    gradient[row, column] /= total[f]
                    if gold[row, f] == column:
                        loss += logf(total[f]) + scores[row, best[row, f]] - scores[row, column]
                        gradient[row, column] -= 1
    return loss, result


def best_classes(const float[:, ::1] scores):
    """For each row, the column that scores highest."""
    result = numpy.empty(scores.shape[0], dtype=numpy.intc)
    cdef int[::1] best = result
    cdef Py_ssize_t row
    with nogil:
        for row in range(scores.shape[0]):
            best[row] = kernels.argmax(&scores[row, 0], scores.shape[1])
    return result


def cross_entropy(float[:, ::1] scores, const int[::1] gold):
    """The loss for one choice a row, where a gold class of -1 is unknown.

    The scores are overwritten with their gradient.
    """
    cdef Py_ssize_t row, n = scores.shape[1]
    cdef double loss = 0
    if gold.shape[0] != scores.shape[0] or numpy.max(gold, initial=-1) >= n:
        raise ValueError("The gold classes do not fit the scores.")
    with nogil:
        for row in range(scores.shape[0]):
            if gold[row] < 0:
                memset(&scores[row, 0], 0, n * sizeof(float))
            else:
                loss -= scores[row, gold[row]]
                loss += kernels.log_sum_exp(&scores[row, 0], &scores[row, 0], n)
                scores[row, gold[row]] -= 1
    return loss


def distinct_rows(const int[:, :] rows):
    """The distinct rows as tuples, and which of them each row is."""
    result = numpy.empty(rows.shape[0], dtype=numpy.intc)
    cdef int[::1] which = result
    cdef Index seen = Index()
    cdef list firsts = []
    cdef Py_ssize_t row, column
    cdef uint64_t key
    for row in range(rows.shape[0]):
        key = 0
        for column in range(rows.shape[1]):
            key = key * 1000003 + rows[row, column]
        key = combine(key, 0)
        if not seen.get(key):
            firsts.append(tuple([rows[row, column] for column in range(rows.shape[1])]))
            seen.put(key, len(firsts))
        which[row] = seen.get(key) - 1
    return firsts, result
