from libc.stdint cimport int8_t, int16_t, int32_t


cdef extern from "kernels.h" nogil:
    enum:
        PANEL
        RUN
        RUN_LIMIT
        ZERO_POINT
        ROW_HEADER

    ctypedef struct Matrix:
        int n_in, n_out, bits, padded, row_bytes
        float range
        const void* panels
        const float* scales
        const int32_t* offsets

    ctypedef struct Kernels:
        const char* name
        void (*pack_16)(const Matrix*, int16_t*, float*, const float*) noexcept nogil
        void (*pack_8)(const Matrix*, int8_t*, float*, int32_t*, const float*) noexcept nogil
        void (*pack_row)(const Matrix*, char*, const float*) noexcept nogil
        void (*multiply)(const Matrix*, float*, const float*, int, const char*, int) noexcept nogil
        void (*multiply_add)(float*, const float*, const float*, int, int, int) noexcept nogil
        void (*transpose)(float*, const float*, int, int) noexcept nogil
        void (*lstm_cell)(float*, float*, float*, int) noexcept nogil
        void (*backprop_lstm_cell)(
            float*, const float*, const float*, const float*, float*, int
        ) noexcept nogil
        void (*sum_rows)(float*, const float**, int, int, float) noexcept nogil
        void (*dots)(float*, const float*, const float*, int, int, int) noexcept nogil
        void (*add_scaled)(float*, const float*, float, int) noexcept nogil
        int (*argmax)(const float*, int) noexcept nogil
        float (*log_sum_exp)(float*, const float*, int) noexcept nogil
        void (*adam)(
            float*, float*, float*, float*, int, float, float, float, float, float, float
        ) noexcept nogil


cdef const Kernels* kernels
