cimport cython


@cython.final
cdef class Enclosures:
    cdef const signed char[::1] kinds
    cdef const int[::1] types
    cdef const unsigned char[::1] is_spaced
    cdef int n_quotes

    cdef void keep_with_words(self, const signed char* presets, float* log_odds) noexcept nogil


cdef void choose(
    unsigned char* starts, const signed char* presets, const float* log_odds, int n_words,
    int longest,
) noexcept nogil
