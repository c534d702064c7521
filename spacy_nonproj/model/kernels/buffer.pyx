"""Working memory that is used again from call to call."""

cimport cython
from libc.stdlib cimport calloc, free


cdef enum:
    # A buffer that has grown beyond so many bytes shrinks again when less is asked of it.
    KEPT_BYTES = 8 << 20


@cython.final
cdef class Buffer:
    """A block of memory that starts on a cache line. Only one thread may use it at a time."""

    def __dealloc__(self):
        free(self.memory)

    cdef char* reserve(self, size_t n_bytes) except NULL:
        """Return room for so many bytes. What the buffer held before may be lost."""
        if not self.memory or not n_bytes <= self.size <= max(2 * n_bytes, <size_t>KEPT_BYTES):
            free(self.memory)
            self.memory = calloc(n_bytes + CACHE_LINE, 1)
            self.size = n_bytes
            if not self.memory:
                raise MemoryError()
        return <char*>whole_lines(<size_t>self.memory)
