"""Matrix products in integers. Their sums are exact, so no row depends on its batch."""

from libc.math cimport sqrt
from libc.stdint cimport int8_t, int16_t, int32_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy

from .buffer cimport CACHE_LINE
from .table cimport PANEL, ROW_HEADER, RUN, RUN_LIMIT, ZERO_POINT, kernels

import numpy


cdef enum:
    BLOCK = 48  # rows packed at a time, to stay in the first-level cache
    LARGEST_8_BITS = 127
    LARGEST_16_BITS = 32767


cdef class PackedMatrix:
    """Weights of shape (n_in, n_out), each column rounded to integers of `bits`, 8 or 16.

    Those that are `for_training` last one step, so 8 bits are rounded more quickly and less finely.
    """

    def __cinit__(self, const float[:, ::1] weights, int bits, bint for_training=False):
        if bits not in (8, 16) or not weights.shape[0] or not weights.shape[1]:
            raise ValueError("Weights are packed in 8 or 16 bits, and must not be empty.")
        self.n_in = weights.shape[0]
        self.n_out = weights.shape[1]
        cdef int padded = round_up(self.n_in, RUN if bits == 8 else 2)
        cdef size_t width = round_up(self.n_out, PANEL)
        cdef size_t panel_bytes = width * padded * bits // 8
        self.memory = calloc(CACHE_LINE + panel_bytes + 8 * width, 1)
        if not self.memory:
            raise MemoryError()
        # Starting on a cache line keeps each load within one.
        cdef char* panels = <char*>self.memory + -<size_t>self.memory % CACHE_LINE
        cdef float* scales = <float*>(panels + panel_bytes)
        cdef int32_t* offsets = <int32_t*>(scales + width)
        # The widest range with which no sum overflows 32 bits: 12 to 13 bits at usual sizes.
        cdef int range_16 = min(<int>LARGEST_16_BITS, <int>sqrt(2.0 ** 31 / padded) - 1)
        self.row_bytes = ROW_HEADER + round_up(padded * bits // 8, 16)
        self.matrix = Matrix(
            self.n_in, self.n_out, bits, padded, self.row_bytes,
            ZERO_POINT - 1 if bits == 8 else range_16, panels, scales, offsets,
        )
        cdef const unsigned char[::1] packed
        if bits == 16:
            with nogil:
                kernels.pack_16(&self.matrix, <int16_t*>panels, scales, &weights[0, 0])
        elif for_training:
            with nogil:
                kernels.pack_8(&self.matrix, <int8_t*>panels, scales, offsets, &weights[0, 0])
        else:
            packed = _pack_8(numpy.asarray(weights), padded, width)
            memcpy(panels, &packed[0], packed.shape[0])

    def __dealloc__(self):
        free(self.memory)

    cdef void pack_row(self, char* row, const float* values) noexcept nogil:
        """Round one input row to integers, for any matrix with this `n_in` and bits."""
        kernels.pack_row(&self.matrix, row, values)

    cdef void multiply(
        self, float* out, const float* start, int start_stride, const char* rows, int count
    ) noexcept nogil:
        """Set `out` to start + rows W, for `count` packed rows.

        With a `start_stride` of 0, one row of `start` is added to all, as a bias is.
        """
        kernels.multiply(&self.matrix, out, start, start_stride, rows, count)

    def takes_rows_of(self, PackedMatrix other not None):
        """Whether it can multiply the rows that were packed for another matrix."""
        return self.n_in == other.n_in and self.matrix.bits == other.matrix.bits

    def pack_rows(self, const float[:, ::1] inputs):
        """Return inputs of shape (rows, n_in) as packed rows of bytes."""
        if inputs.shape[1] != self.n_in:
            raise ValueError(f"Expected input of width {self.n_in}, not {inputs.shape[1]}.")
        result = numpy.zeros((inputs.shape[0], self.row_bytes), dtype="uint8")
        cdef unsigned char[:, ::1] rows = result
        cdef Py_ssize_t i
        with nogil:
            for i in range(inputs.shape[0]):
                self.pack_row(<char*>&rows[i, 0], &inputs[i, 0])
        return result

    def affine(self, const float[:, ::1] inputs, const float[::1] bias, out=None):
        """Return inputs W + bias, of shape (rows, n_out). With no bias, add inputs W to `out`."""
        if out is None:
            out = (numpy.zeros if bias is None else numpy.empty)((len(inputs), self.n_out), "f")
        cdef float[:, ::1] outputs = out
        cdef bint has_bias = bias is not None
        if (
            inputs.shape[1] != self.n_in
            or (outputs.shape[0], outputs.shape[1]) != (inputs.shape[0], self.n_out)
            or (has_bias and bias.shape[0] != self.n_out)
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
                if has_bias:
                    self.multiply(&outputs[first, 0], &bias[0], 0, rows, count)
                else:
                    self.multiply(&outputs[first, 0], &outputs[first, 0], self.n_out, rows, count)
                first += count
        free(rows)
        return out


def transposed(const float[:, ::1] matrix):
    """Return a matrix's transpose as a new array, several times as fast as NumPy does."""
    result = numpy.empty((matrix.shape[1], matrix.shape[0]), dtype="float32")
    cdef float[:, ::1] out = result
    if result.size:
        with nogil:
            kernels.transpose(&out[0, 0], &matrix[0, 0], matrix.shape[0], matrix.shape[1])
    return result


cdef int round_up(int n, int unit) noexcept:
    return (n + unit - 1) // unit * unit


def _pack_8(weights, padded, width):
    """Return the bytes of an 8-bit matrix as kernels.h lays it out: panels, scales and offsets."""
    floats = numpy.zeros((padded, width), dtype="float32")
    floats[:len(weights), :weights.shape[1]] = numpy.nan_to_num(weights)
    whole, scales = _round_to_8_bits(floats)
    panels = whole.reshape(padded // 4, 4, -1, PANEL).transpose(2, 0, 3, 1)
    offsets = (whole.sum(axis=0) * -ZERO_POINT).astype("int32")
    return panels.tobytes() + scales.astype("float32").tobytes() + offsets.tobytes()


def _round_to_8_bits(floats):
    """Return the integers and each column's scale: the finest that no 16-bit sum overflows at."""
    largest = numpy.maximum(abs(floats).max(axis=0), 1e-20).astype("float64")
    units = floats / largest
    largest_runs = numpy.maximum(_largest_run(units), RUN_LIMIT / float(LARGEST_8_BITS))
    factors = numpy.floor(RUN_LIMIT / largest_runs)
    while True:
        whole = numpy.rint(units * factors)
        overflows = _largest_run(whole) > RUN_LIMIT
        if not overflows.any():
            return whole.astype("int8"), largest / factors
        factors -= overflows


def _largest_run(weights):
    """For each column, return the most that the weights of one sign add up to in a 16-bit sum.

    Such a sum takes the first two, or the last two, of every four inputs of a run.
    """
    runs = weights.reshape(-1, RUN // 4, 2, 2, weights.shape[1])
    return numpy.maximum(*(
        numpy.maximum(sign * runs, 0).sum(axis=(1, 3)).max(axis=(0, 1)) for sign in (1, -1)
    ))
