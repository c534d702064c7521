cimport cython

from ..kernels.matrix cimport PackedMatrix


cdef enum:
    BLOCK = 32  # the rows that are worked on at once, whose outputs stay in the cache


@cython.final
cdef class Affine:
    cdef readonly PackedMatrix W
    cdef readonly int n_out
    cdef const float[::1] bias
    cdef Affine then

    cdef size_t room(self) noexcept nogil
    cdef void apply(self, float* out, const char* rows, int count, char* memory) noexcept nogil
