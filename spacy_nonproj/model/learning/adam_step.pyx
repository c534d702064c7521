"""The optimizer's passes over a table. `rows` lists those of its rows to visit."""

from ..kernels.table cimport kernels

import numpy


def adam_step(
    float[:, ::1] weights, float[:, ::1] gradient, float[:, ::1] mean, float[:, ::1] variance,
    const Py_ssize_t[::1] rows, float clip, float rate, float beta1, float beta2, float epsilon,
    float keep,
):
    """Take one step on some rows of a table, in place, and clear their gradient.

    optimizer.py has the formula. The gradient is first scaled down to a norm of `clip`, unless that
    is 0. `keep` is the factor of weight decay. A `mean` of None stands for no momentum.
    """
    cdef Py_ssize_t n = weights.shape[0]
    cdef Py_ssize_t width = weights.shape[1]
    cdef Py_ssize_t i, row
    cdef bint has_mean = mean is not None
    if not has_mean:
        mean = numpy.zeros((1, width), dtype="float32")
    if not (
        n == gradient.shape[0] == variance.shape[0]
        and (not has_mean or n == mean.shape[0])
        and width == gradient.shape[1] == mean.shape[1] == variance.shape[1]
    ):
        raise ValueError("The optimizer's state is for other weights.")
    cdef double total = 0
    cdef float norm
    with nogil:
        for i in range(rows.shape[0]):
            kernels.dots(&norm, &gradient[rows[i], 0], &gradient[rows[i], 0], 0, 1, width)
            total += norm
        norm = total ** 0.5
        for i in range(rows.shape[0]):
            row = rows[i]
            kernels.adam(
                &weights[row, 0], &gradient[row, 0], &mean[row * has_mean, 0], &variance[row, 0],
                width, clip / norm if 0 < clip < norm else 1, rate, beta1, beta2, epsilon, keep,
            )


def move_towards(
    float[:, ::1] average, const float[:, ::1] weights, const Py_ssize_t[::1] rows, float share
):
    """Move some rows of a running average a share of the way towards the weights."""
    if (average.shape[0], average.shape[1]) != (weights.shape[0], weights.shape[1]):
        raise ValueError("The optimizer's state is for other weights.")
    cdef Py_ssize_t i, j
    cdef float* own
    cdef const float* target
    with nogil:
        for i in range(rows.shape[0]):
            own = &average[rows[i], 0]
            target = &weights[rows[i], 0]
            for j in range(average.shape[1]):
                own[j] += share * (target[j] - own[j])
