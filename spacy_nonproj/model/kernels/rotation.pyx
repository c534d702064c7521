"""The fast Walsh-Hadamard transform, which spreads each value evenly over its neighbours."""

import numpy

cdef enum:
    LARGEST_BLOCK = 256


cpdef int block_size(int width):
    """Return how many neighbours `rotate` mixes in rows of this width: a power of 4."""
    cdef int size = LARGEST_BLOCK
    while width % size:
        size //= 4
    return size


def rotate(const float[:, ::1] X, const float[::1] factors):
    """Return (X * factors) H, where H has a Hadamard matrix in each block of its diagonal.

    X: (rows, width). factors: (width,). H H = block_size(width) I.
    """
    cdef int width = X.shape[1]
    if factors.shape[0] != width:
        raise ValueError("The factors do not fit the rows.")
    result = numpy.empty((X.shape[0], width), dtype="float32")
    cdef float[:, ::1] out = result
    cdef int size = block_size(width)
    cdef Py_ssize_t row
    cdef int i
    with nogil:
        for row in range(X.shape[0] if width else 0):
            for i in range(width):
                out[row, i] = X[row, i] * factors[i]
            # With each distance a constant, the compiler makes vectors of the loops.
            if size >= 4:
                mix_fours(&out[row, 0], width, 1)
            if size >= 16:
                mix_fours(&out[row, 0], width, 4)
            if size >= 64:
                mix_fours(&out[row, 0], width, 16)
            if size >= 256:
                mix_fours(&out[row, 0], width, 64)
    return result


cdef inline void mix_fours(float* values, int width, int distance) noexcept nogil:
    """Multiply each four values that lie `distance` apart by the Hadamard matrix of order 4."""
    cdef float* first
    cdef float low_sum, low_difference, high_sum, high_difference
    cdef int block, i
    for block in range(width // (4 * distance)):
        first = values + 4 * distance * block
        for i in range(distance):
            low_sum = first[i] + first[i + distance]
            low_difference = first[i] - first[i + distance]
            high_sum = first[i + 2 * distance] + first[i + 3 * distance]
            high_difference = first[i + 2 * distance] - first[i + 3 * distance]
            first[i] = low_sum + high_sum
            first[i + distance] = low_difference + high_difference
            first[i + 2 * distance] = low_sum - high_sum
            first[i + 3 * distance] = low_difference - high_difference
