cimport cython

from ..kernels.table cimport Matrix


cdef struct Direction:
    # One side of a BiLSTM layer. lstm.py has the formula.
    const Matrix* W
    const Matrix* U
    const float* bias


cdef struct Window:
    # The words from `start` to `stop` are encoded with those from `left` to `right` in view.
    int left, start, stop, right


cdef struct Group:
    # Some windows that are stepped together, longest first, and the memory for that.
    const Window* windows
    int count
    char* inputs  # a packed row for each word of each window in turn
    float* outputs  # likewise, in floats
    char* step_inputs  # the packed rows of the next few steps
    float* gates  # for those rows
    float* cells  # for each window
    char* hidden  # for each window, packed


@cython.final
cdef class Stack:
    cdef readonly int width
    cdef int depth, window, overlap, most_row_bytes
    cdef Direction* directions
    cdef object weights  # what `directions` point into

    cdef size_t room(self, int n_words) noexcept nogil
    cdef int check(
        self, const unsigned char[:, ::1] inputs, const int[::1] types,
        const signed char[::1] presets,
    ) except -1
    cdef void run(
        self, float* rows, const unsigned char* inputs, const int* types,
        const signed char* presets, int n_words, char* memory,
    ) noexcept nogil
    cdef size_t lay_out(self, Group* group, char* memory, int n_words) noexcept nogil
    cdef int cut(self, Window* windows, const signed char* presets, int n_words) noexcept nogil
    cdef void run_group(
        self, Group* group, float* rows, const unsigned char* inputs, const int* types
    ) noexcept nogil
