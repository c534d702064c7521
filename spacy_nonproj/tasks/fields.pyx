"""A row of scores that serves several choices at once: each column belongs to one field."""

from libc.math cimport expf, logf

import numpy


def best_columns(const float[:, ::1] scores, fields):
    """For each row and field, the column that scores highest."""
    cdef const int[::1] field = fields
    if field.shape[0] != scores.shape[1] or fields.min() < 0:
        raise ValueError("The tag weights do not fit the tag set.")
    result = numpy.full((scores.shape[0], fields.max() + 1), -1, dtype=numpy.intc)
    cdef int[:, ::1] best = result
    cdef float[::1] top = numpy.empty(best.shape[1], dtype="float32")
    cdef Py_ssize_t row, column
    with nogil:
        for row in range(scores.shape[0]):
            for column in range(scores.shape[1]):
                if best[row, field[column]] < 0 or scores[row, column] > top[field[column]]:
                    best[row, field[column]], top[field[column]] = column, scores[row, column]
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
