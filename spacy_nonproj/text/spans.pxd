cimport cython


@cython.final
cdef class WordSpan:
    cdef readonly Py_ssize_t start, end
    cdef readonly bint is_piece


cdef inline WordSpan word_span(Py_ssize_t start, Py_ssize_t end, bint is_piece):
    """Make a WordSpan with no Python call."""
    cdef WordSpan span = WordSpan.__new__(WordSpan)
    span.start = start
    span.end = end
    span.is_piece = is_piece
    return span
