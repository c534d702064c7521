"""exp and log to six digits. Unlike the C library's, they are inlined and the same everywhere."""

from libc.stdint cimport int32_t
from libc.string cimport memcpy


cdef inline float exp_below_0(float x) noexcept nogil:
    """Return e^x for x <= 0, as 2^k * e^r with a whole k and a short series for the small r."""
    if not x > -20:
        return 0
    cdef int32_t whole = <int32_t>(x * <float>1.44269504 - <float>0.5)
    cdef int32_t bits = (whole + 127) << 23
    cdef float rest = x - whole * <float>0.69314718
    cdef float square = rest * rest
    cdef float power
    memcpy(&power, &bits, sizeof(float))
    return power * (1 + rest + square * (
        <float>0.5 + rest * <float>0.16666667
        + square * (<float>0.04191753 + rest * <float>0.00833333)
    ))


cdef inline float log_above_1(float x) noexcept nogil:
    """Return log(x) for x >= 1, as k * log(2) + 2 * artanh((m - 1) / (m + 1)) for x = 2^k * m."""
    cdef int32_t bits, whole
    memcpy(&bits, &x, sizeof(float))
    # Leaves x between the roots of 1/2 and 2, where the series is short.
    whole = (bits - 0x3F3504F3) >> 23
    bits -= whole << 23
    memcpy(&x, &bits, sizeof(float))
    cdef float ratio = (x - 1) / (x + 1)
    cdef float square = ratio * ratio
    return whole * <float>0.69314718 + ratio * (
        2 + square * (<float>0.66666667 + square * (<float>0.4 + square * <float>0.28571429))
    )
