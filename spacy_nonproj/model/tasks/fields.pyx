"""A row of scores that serves several choices at once: each column belongs to one field."""

from libc.math cimport expf, logf
from libc.stdint cimport uint64_t
from libc.string cimport memset

from ...text.hashing.features cimport combine
from ...text.hashing.index cimport Index
from ..kernels.table cimport kernels

import numpy

# A row is hashed as the digits of a number in this base, a prime above any column's number.
cdef uint64_t ROW_BASE = 1000003


def best_columns(const float[:, ::1] scores, const int[::1] field):
    """Return the column that scores highest for each row and field, in shape (rows, fields).

    `scores` has shape (rows, columns), and `field` has the number of each column's field.
    """
    cdef Py_ssize_t row, column
    cdef int n_fields = 0
    cdef int f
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
    """Return the loss of a softmax within each field, and the gradient of the scores.

    `gold` has shape (rows, fields). It holds the right column, or -1 where that is unknown.
    """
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
    """Return the column that scores highest in each row."""
    result = numpy.empty(scores.shape[0], dtype=numpy.intc)
    cdef int[::1] best = result
    cdef Py_ssize_t row
    with nogil:
        for row in range(scores.shape[0]):
            best[row] = kernels.argmax(&scores[row, 0], scores.shape[1])
    return result


def cross_entropy(float[:, ::1] scores, const int[::1] gold):
    """Return the loss of one softmax for each row, and overwrite the scores with their gradient.

    `gold` holds each row's right column, or -1 where that is unknown.
    """
    cdef Py_ssize_t n = scores.shape[1]
    cdef Py_ssize_t row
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
    """Return the distinct rows as tuples, and the place of each row among them."""
    result = numpy.empty(rows.shape[0], dtype=numpy.intc)
    cdef int[::1] which = result
    cdef Index seen = Index()
    cdef list firsts = []
    cdef Py_ssize_t row, column
    cdef uint64_t key
    for row in range(rows.shape[0]):
        key = 0
        for column in range(rows.shape[1]):
            key = key * ROW_BASE + rows[row, column]
        key = combine(key, 0)
        if not seen.get(key):
            firsts.append(tuple([rows[row, column] for column in range(rows.shape[1])]))
            seen.put(key, len(firsts))
        which[row] = seen.get(key) - 1
    return firsts, result
