"""A row of scores that serves several choices at once: each column belongs to one field."""

from libc.math cimport expf, logf
from libc.stdint cimport uint64_t
from libc.string cimport memset

from ...text.hashing.features cimport combine
from ...text.hashing.index cimport Index
from ..kernels.table cimport kernels

import numpy

from .choosers import FieldChooser

# A row is hashed as the digits of a number in this base, a prime above any column's number.
cdef uint64_t ROW_BASE = 1000003


def best_columns(scores, field):
    """Return the column that scores highest for each row and field, in shape (rows, fields).

    `scores` has shape (rows, columns), and `field` has the number of each column's field.
    """
    return FieldChooser(scores.shape[0], field).read(scores)


def field_cross_entropy(const float[:, ::1] scores, fields, const int[:, ::1] gold):
    """Return the loss of a softmax within each field, and the gradient of the scores.

    `gold` has shape (rows, fields). It holds the right column, or -1 where that is unknown.
    """
    cdef const int[:, ::1] best = best_columns(numpy.asarray(scores), fields)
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


def name_rows(const int[:, ::1] rows, const Py_ssize_t[::1] columns, dict known, name_of):
    """Return the names of the distinct rows, and the place of each row among them.

    columns: the only ones of the rows that count.
    known: the names that were found before, by a hash of their row. New ones are added.
    name_of: a function from a list of a row's values to its name.
    """
    result = numpy.empty(rows.shape[0], dtype=numpy.intc)
    cdef int[::1] which = result
    cdef Index seen = Index()
    cdef list names = []
    cdef Py_ssize_t row, i
    cdef uint64_t key
    for row in range(rows.shape[0]):
        key = 0
        for i in range(columns.shape[0]):
            key = key * ROW_BASE + rows[row, columns[i]]
        key = combine(key, 0)
        if not seen.get(key):
            name = known.get(key)
            if name is None:
                name = known[key] = name_of([rows[row, columns[i]] for i in range(len(columns))])
            names.append(name)
            seen.put(key, len(names))
        which[row] = seen.get(key) - 1
    return names, result
