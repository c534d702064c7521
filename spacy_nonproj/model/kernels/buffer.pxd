cimport cython


cdef enum:
    CACHE_LINE = 64


cdef inline size_t whole_lines(size_t n_bytes) noexcept nogil:
    """Round a size up, so that what follows it starts on a cache line too."""
    return (n_bytes + CACHE_LINE - 1) // CACHE_LINE * CACHE_LINE


@cython.final
cdef class Buffer:
    cdef void* memory
    cdef size_t size

    cdef char* reserve(self, size_t n_bytes) except NULL
