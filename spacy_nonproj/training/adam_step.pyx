from ..kernels.table cimport kernels


def adam_step(
    float[:, ::1] weights, float[:, ::1] gradient, float[:, ::1] mean, float[:, ::1] variance,
    bint sparse, float clip, float rate, float beta1, float beta2, float epsilon, float keep,
):
    """Updates in place. In a sparse table, a row with no gradient is left alone."""
    cdef Py_ssize_t n = weights.shape[0], width = weights.shape[1], row
    if not (
        n == gradient.shape[0] == mean.shape[0] == variance.shape[0]
        and width == gradient.shape[1] == mean.shape[1] == variance.shape[1]
    ):
        raise ValueError("The optimizer's state is for other weights.")
    cdef double total = 0
    cdef float norm
    cdef unsigned char[::1] touched = bytearray(n)
    with nogil:
        for row in range(n):
            kernels.dots(&norm, &gradient[row, 0], &gradient[row, 0], 0, 1, width)
            total += norm
            touched[row] = norm != 0 or not sparse
        norm = total ** 0.5
        for row in range(n):
            if touched[row]:
                kernels.adam(
                    &weights[row, 0], &gradient[row, 0], &mean[row, 0], &variance[row, 0], width,
                    clip / norm if 0 < clip < norm else 1, rate, beta1, beta2, epsilon, keep,
                )


def move_towards(float[::1] average, const float[::1] weights, float share):
    if average.shape[0] != weights.shape[0]:
        raise ValueError("The optimizer's state is for other weights.")
    cdef Py_ssize_t i
    with nogil:
        for i in range(average.shape[0]):
            average[i] += share * (weights[i] - average[i])
