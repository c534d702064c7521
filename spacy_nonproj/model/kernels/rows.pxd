from libc.stdint cimport uint32_t
from libc.string cimport memcpy


cdef inline void add_rounded(float* out, const float* row, Py_ssize_t n) noexcept nogil:
    """Add a row to `out`, with each of its floats rounded to the upper half of its bits."""
    cdef uint32_t bits
    cdef float value
    cdef Py_ssize_t i
    for i in range(n):
        memcpy(&bits, row + i, 4)
        bits = (bits + 0x8000U) & 0xFFFF0000U
        memcpy(&value, &bits, 4)
        out[i] += value
