"""Chooses the kernels, and multiplies in 16-bit integers when parsing."""

import os

import numpy


cdef extern from "kernels_dispatch.h":
    const Kernels* choose_kernels(int portable)


cdef enum:
    BLOCK = 32  # rows quantized at a time, to stay in the first-level cache


kernels = choose_kernels(bool(os.environ.get("NONPROJ_PORTABLE")))
INSTRUCTION_SET = kernels.name.decode()


cdef class Quantized:
    """A matrix of shape (n_in, n_out), each column rounded to integers.

    The range is the widest with which no sum overflows 32 bits: 12 to 13 bits at usual sizes.
    """

    def __cinit__(self, weights):
        self.n_in, self.n_out = weights.shape
        self.padded = self.n_in + self.n_in % 2
        self.range = min(32767, int((2.0 ** 31 / self.padded) ** 0.5) - 1)
        weights = numpy.nan_to_num(weights)
        scales = numpy.maximum(abs(weights).max(axis=0), 1e-20) / self.range
        whole = numpy.zeros((self.padded, (self.n_out + PANEL - 1) // PANEL * PANEL), "int16")
        whole[:self.n_in, :self.n_out] = numpy.rint(weights / scales)
        # Starting on a cache line keeps each load within one.
        storage = numpy.empty(whole.size + 32, "int16")
        panels = storage[-storage.ctypes.data % 64 // 2:][:whole.size]
        panels[:] = whole.reshape(self.padded // 2, 2, -1, PANEL).transpose(2, 0, 3, 1).ravel()
        self.panels, self.scales = panels, scales.astype("float32")

    cdef void multiply(
        self, float* out, const float* start, int start_stride, const int16_t* rows,
        const float* scales, int count,
    ) noexcept nogil:
        kernels.multiply_quantized(
            out, start, start_stride, rows, scales, &self.panels[0], &self.scales[0],
            count, self.padded, self.n_out,
        )

    def affine(self, const float[:, ::1] inputs, const float[::1] bias):
        if inputs.shape[1] != self.n_in or bias.shape[0] != self.n_out:
            raise ValueError("The weights do not fit their input.")
        result = numpy.empty((inputs.shape[0], self.n_out), dtype="float32")
        cdef float[:, ::1] out = result
        cdef int16_t[:, ::1] rows = numpy.zeros((BLOCK, self.padded), dtype="int16")
        cdef float scales[BLOCK]
        cdef Py_ssize_t first = 0
        cdef int i, count
        with nogil:
            while first < inputs.shape[0]:
                count = min(<Py_ssize_t>BLOCK, inputs.shape[0] - first)
                for i in range(count):
                    scales[i] = kernels.quantize(
                        &rows[i, 0], &inputs[first + i, 0], self.n_in, self.range
                    )
                self.multiply(&out[first, 0], &bias[0], 0, &rows[0, 0], scales, count)
                first += count
        return result


def sum_rows(const float[:, ::1] table, const int[:, ::1] rows):
    """For each list of row numbers, the sum of those rows of the table."""
    check_rows(rows, table.shape[0])
    result = numpy.zeros((rows.shape[0], table.shape[1]), dtype="float32")
    cdef float[:, ::1] out = result
    cdef Py_ssize_t i, j
    with nogil:
        for i in range(rows.shape[0]):
            for j in range(rows.shape[1]):
                kernels.add_scaled(&out[i, 0], &table[rows[i, j], 0], 1, table.shape[1])
    return result


def add_to_rows(float[:, ::1] table, const int[:, ::1] rows, const float[:, ::1] values):
    """The gradient of `sum_rows`, added to `table`."""
    check_rows(rows, table.shape[0])
    if values.shape[0] != rows.shape[0] or values.shape[1] != table.shape[1]:
        raise ValueError("The gradient does not fit the table.")
    cdef Py_ssize_t i, j
    with nogil:
        for i in range(rows.shape[0]):
            for j in range(rows.shape[1]):
                kernels.add_scaled(&table[rows[i, j], 0], &values[i, 0], 1, table.shape[1])


cdef int check_rows(const int[:, ::1] rows, Py_ssize_t n_rows) except -1:
    cdef Py_ssize_t i, j
    for i in range(rows.shape[0]):
        for j in range(rows.shape[1]):
            if not 0 <= rows[i, j] < n_rows:
                raise ValueError("A feature is outside its table.")
    return 0
