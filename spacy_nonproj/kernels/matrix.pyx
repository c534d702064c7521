"""Matrix products in integers, for parsing. Their sums are exact, so no row depends on its batch."""

from libc.stdint cimport int32_t
from libc.stdlib cimport calloc, free

from .table cimport PANEL, ROW_HEADER, RUN, ZERO_POINT, kernels

import numpy


cdef enum:
    BLOCK = 48  # rows packed at a time, to stay in the first-level cache
    LARGEST_INPUT = 2 * ZERO_POINT - 1
    # The most that the weights of one sign may add up to in one 16-bit sum.
    RUN_LIMIT = 32767 // LARGEST_INPUT


cdef class PackedMatrix:
    """Weights of shape (n_in, n_out), each column rounded to integers of `bits`, 8 or 16."""

    def __cinit__(self, weights, int bits):
        if bits not in (8, 16):
            raise ValueError(f"Weights are packed in 8 or 16 bits, not {bits}.")
        self.n_in, self.n_out = weights.shape
        cdef int padded = round_up(self.n_in, RUN if bits == 8 else 2), per_column = 32 // bits
        floats = numpy.zeros((padded, round_up(self.n_out, PANEL)), dtype="float32")
        floats[:self.n_in, :self.n_out] = numpy.nan_to_num(weights)
        if bits == 8:
            input_range = ZERO_POINT - 1
            whole, scales = _round_to_8_bits(floats)
        else:
            # The widest range with which no sum overflows 32 bits: 12 to 13 bits at usual sizes.
            input_range = min(32767, int((2.0 ** 31 / padded) ** 0.5) - 1)
            scales = numpy.maximum(abs(floats).max(axis=0), 1e-20) / numpy.float32(input_range)
            whole = numpy.rint(floats / scales).astype("int16")
        ordered = whole.reshape(padded // per_column, per_column, -1, PANEL).transpose(2, 0, 3, 1)
        cdef const unsigned char[::1] panels = _aligned(ordered.ravel().view("uint8"))
        cdef const float[::1] column_scales = scales.astype("float32")
        cdef const int32_t[::1] offsets = (
            whole.sum(axis=0, dtype="int32") * (-ZERO_POINT if bits == 8 else 0)
        )
        self.arrays = panels, column_scales, offsets
        self.row_bytes = ROW_HEADER + round_up(padded * bits // 8, 16)
        self.matrix = Matrix(
            self.n_in, self.n_out, bits, padded, self.row_bytes, input_range,
            &panels[0], &column_scales[0], &offsets[0],
        )

    cdef void pack_row(self, char* row, const float* values) noexcept nogil:
        """The row then suits any matrix with the same `n_in` and bits."""
        kernels.pack_row(&self.matrix, row, values)

    cdef void multiply(
        self, float* out, const float* start, int start_stride, const char* rows, int count
    ) noexcept nogil:
        kernels.multiply(&self.matrix, out, start, start_stride, rows, count)

    def affine(self, const float[:, ::1] inputs, const float[::1] bias, out=None):
        """inputs W + bias, of shape (rows, n_out)."""
        if out is None:
            out = numpy.empty((inputs.shape[0], self.n_out), dtype="float32")
        cdef float[:, ::1] outputs = out
        if (
            inputs.shape[1] != self.n_in
            or outputs.shape[0] != inputs.shape[0]
            or not bias.shape[0] == outputs.shape[1] == self.n_out
        ):
            raise ValueError(
                f"Expected input of width {self.n_in}, not {inputs.shape[1]}, and output of width "
                f"{self.n_out}. Check that the config matches the saved model."
            )
        cdef char* rows = <char*>calloc(BLOCK, self.row_bytes)
        if not rows:
            raise MemoryError()
        cdef Py_ssize_t first = 0
        cdef int i, count
        with nogil:
            while first < inputs.shape[0]:
                count = min(<Py_ssize_t>BLOCK, inputs.shape[0] - first)
                for i in range(count):
                    self.pack_row(rows + i * self.row_bytes, &inputs[first + i, 0])
                self.multiply(&outputs[first, 0], &bias[0], 0, rows, count)
                first += count
        free(rows)
        return out


cdef int round_up(int n, int unit) noexcept:
    return (n + unit - 1) // unit * unit


def _round_to_8_bits(floats):
    """The integers and each column's scale, the finest with which no 16-bit sum can overflow."""
    largest = numpy.maximum(abs(floats).max(axis=0), 1e-20).astype("float64")
    units = floats / largest
    factors = numpy.floor(RUN_LIMIT / numpy.maximum(_largest_run(units), RUN_LIMIT / 127.0))
    while True:
        whole = numpy.rint(units * factors)
        overflows = _largest_run(whole) > RUN_LIMIT
        if not overflows.any():
            return whole.astype("int8"), largest / factors
        factors -= overflows


def _largest_run(weights):
    """A 16-bit sum takes the first two, or the last two, of every four inputs of a run."""
    runs = weights.reshape(-1, RUN // 4, 2, 2, weights.shape[1])
    return numpy.maximum(*(
        numpy.maximum(sign * runs, 0).sum(axis=(1, 3)).max(axis=(0, 1)) for sign in (1, -1)
    ))


def _aligned(data):
    """Starting on a cache line keeps each load within one."""
    storage = numpy.empty(len(data) + 64, dtype="uint8")
    aligned = storage[-storage.ctypes.data % 64:][:len(data)]
    aligned[:] = data
    return aligned
