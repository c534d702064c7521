from .table cimport Matrix


cdef class PackedMatrix:
    cdef readonly int n_in
    cdef readonly int n_out
    cdef int row_bytes  # the room that one packed input row needs
    cdef Matrix matrix
    cdef void* memory  # what `matrix` points into

    cdef void pack_row(self, char* row, const float* values) noexcept nogil
    cdef void multiply(
        self, float* out, const float* start, int start_stride, const char* rows, int count
    ) noexcept nogil
