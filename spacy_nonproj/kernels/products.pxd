from libc.stdint cimport int16_t


cdef extern from "kernels.h" nogil:
    enum:
        PANEL

    ctypedef struct Kernels:
        const char* name
        void (*multiply_add)(float*, const float*, const float*, int, int, int) noexcept nogil
        float (*quantize)(int16_t*, const float*, int, float) noexcept nogil
        void (*multiply_quantized)(
            float*, const float*, int, const int16_t*, const float*, const int16_t*, const float*,
            int, int, int
        ) noexcept nogil
        void (*lstm_cell)(float*, float*, float*, int) noexcept nogil
        void (*backprop_lstm_cell)(
            float*, const float*, const float*, const float*, float*, int
        ) noexcept nogil
        void (*sum_rows_relu)(float*, const float**, int, int) noexcept nogil
        void (*dots)(float*, const float*, const float*, int, int, int) noexcept nogil
        void (*add_scaled)(float*, const float*, float, int) noexcept nogil
        void (*log_softmax)(float*, int) noexcept nogil
        void (*adam)(
            float*, float*, float*, float*, int, float, float, float, float, float, float
        ) noexcept nogil


cdef const Kernels* kernels


cdef class Quantized:
    cdef readonly int n_in
    cdef readonly int n_out
    cdef int padded
    cdef float range
    cdef const int16_t[::1] panels
    cdef const float[::1] scales

    cdef void multiply(
        self, float* out, const float* start, int start_stride, const int16_t* rows,
        const float* scales, int count,
    ) noexcept nogil
