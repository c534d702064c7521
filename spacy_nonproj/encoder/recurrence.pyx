"""One direction of an LSTM over a batch of sequences, stepped together.

Rows are words. A sequence is given by its first row and its length, longest first, so the
sequences still running at any step are the first few. `side` is 0 forwards and 1 backwards, and
picks that half of the columns.
"""

from libc.string cimport memcpy, memset

from ..kernels.matrix cimport PackedMatrix
from ..kernels.table cimport kernels

import numpy


cdef enum:
    GROUP = 16  # sequences stepped together when parsing


cdef class Sequences:
    cdef readonly int n_rows
    cdef int count
    cdef int[::1] firsts, lengths

    def __cinit__(self, lengths):
        lengths = numpy.asarray(lengths, dtype=numpy.intc)
        if lengths.min(initial=1) < 1:
            raise ValueError("A sequence is empty.")
        order = numpy.argsort(-lengths, kind="stable")
        self.firsts = (numpy.cumsum(lengths, dtype=numpy.intc) - lengths)[order]
        self.lengths = lengths[order]
        self.count, self.n_rows = len(lengths), lengths.sum()

    cdef inline int row(self, int sequence, int step, int side) noexcept nogil:
        return self.firsts[sequence] + (self.lengths[sequence] - 1 - step if side else step)

    cdef inline int running(self, int step) noexcept nogil:
        cdef int count = 0
        while count < self.count and self.lengths[count] > step:
            count += 1
        return count


def run_quantized(
    Sequences sequences not None, int side, const float[:, ::1] inputs, PackedMatrix W not None,
    PackedMatrix U not None, const float[::1] bias, float[:, ::1] outputs,
):
    cdef int width = U.n_in, group, first, step, count, i, row
    if (
        not inputs.shape[0] == outputs.shape[0] == sequences.n_rows
        or not W.n_out == U.n_out == bias.shape[0] == 4 * width == 2 * outputs.shape[1]
        or W.n_in != inputs.shape[1]
    ):
        raise ValueError("The weights do not fit their input.")
    cdef float[:, ::1] gates = numpy.empty((GROUP, 4 * width), dtype="float32")
    cdef float[:, ::1] cells = numpy.empty((GROUP, width), dtype="float32")
    cdef char[:, ::1] x = numpy.zeros((GROUP, W.row_bytes), dtype="int8")
    cdef char[:, ::1] h = numpy.zeros((GROUP, U.row_bytes), dtype="int8")
    cdef float* hidden
    with nogil:
        for group in range((sequences.count + GROUP - 1) // GROUP):
            first = group * GROUP
            count = min(<int>GROUP, sequences.count - first)
            memset(&cells[0, 0], 0, GROUP * width * sizeof(float))
            for step in range(sequences.lengths[first]):
                while sequences.lengths[first + count - 1] <= step:
                    count -= 1
                for i in range(count):
                    row = sequences.row(first + i, step, side)
                    W.pack_row(&x[i, 0], &inputs[row, 0])
                W.multiply(&gates[0, 0], &bias[0], 0, &x[0, 0], count)
                if step:
                    U.multiply(&gates[0, 0], &gates[0, 0], 4 * width, &h[0, 0], count)
                for i in range(count):
                    hidden = &outputs[sequences.row(first + i, step, side), side * width]
                    kernels.lstm_cell(&gates[i, 0], &cells[i, 0], hidden, width)
                    U.pack_row(&h[i, 0], hidden)


cdef class Recurrence:
    """The same in floats, keeping what the gradient needs. `gates` comes holding x W + b."""

    cdef Sequences sequences
    cdef int side, width
    cdef float[:, ::1] gates, cells
    cdef readonly object previous_hidden

    def __cinit__(
        self, Sequences sequences not None, int side, float[:, ::1] gates,
        const float[:, ::1] U, float[:, ::1] outputs,
    ):
        cdef int width = U.shape[0], step, count, i, row
        if (
            not gates.shape[0] == outputs.shape[0] == sequences.n_rows
            or not gates.shape[1] == U.shape[1] == 4 * width == 2 * outputs.shape[1]
        ):
            raise ValueError("The weights do not fit their input.")
        self.sequences, self.side, self.width, self.gates = sequences, side, width, gates
        self.cells = numpy.empty((sequences.n_rows, width), dtype="float32")
        self.previous_hidden = numpy.empty((sequences.n_rows, width), dtype="float32")
        cdef float[:, ::1] previous = self.previous_hidden
        cdef float[:, ::1] h = numpy.zeros((sequences.count, width), dtype="float32")
        cdef float[:, ::1] c = numpy.zeros((sequences.count, width), dtype="float32")
        cdef float[:, ::1] g = numpy.empty((sequences.count, 4 * width), dtype="float32")
        cdef size_t size = width * sizeof(float)
        with nogil:
            for step in range(sequences.lengths[0] if sequences.count else 0):
                count = sequences.running(step)
                for i in range(count):
                    row = sequences.row(i, step, side)
                    memcpy(&g[i, 0], &gates[row, 0], 4 * size)
                    memcpy(&previous[row, 0], &h[i, 0], size)
                if step:
                    kernels.multiply_add(&g[0, 0], &h[0, 0], &U[0, 0], count, width, 4 * width)
                for i in range(count):
                    row = sequences.row(i, step, side)
                    kernels.lstm_cell(&g[i, 0], &c[i, 0], &h[i, 0], width)
                    memcpy(&gates[row, 0], &g[i, 0], 4 * size)
                    memcpy(&self.cells[row, 0], &c[i, 0], size)
                    memcpy(&outputs[row, side * width], &h[i, 0], size)

    def backprop(self, const float[:, ::1] d_outputs, const float[:, ::1] U_transposed):
        """Overwrites the gates with their gradient."""
        cdef Sequences sequences = self.sequences
        cdef int width = self.width, step, count, i, row
        if (d_outputs.shape[0], d_outputs.shape[1]) != (sequences.n_rows, 2 * width):
            raise ValueError("The gradient does not fit the output.")
        cdef float[:, ::1] d_h = numpy.zeros((sequences.count, width), dtype="float32")
        cdef float[:, ::1] d_c = numpy.zeros((sequences.count, width), dtype="float32")
        cdef float[:, ::1] d_g = numpy.empty((sequences.count, 4 * width), dtype="float32")
        cdef float[::1] zeros = numpy.zeros(width, dtype="float32")
        cdef const float* previous
        with nogil:
            for step in range(sequences.lengths[0] - 1 if sequences.count else -1, -1, -1):
                count = sequences.running(step)
                for i in range(count):
                    row = sequences.row(i, step, self.side)
                    previous = &zeros[0]
                    if step:
                        previous = &self.cells[sequences.row(i, step - 1, self.side), 0]
                    kernels.add_scaled(&d_h[i, 0], &d_outputs[row, self.side * width], 1, width)
                    kernels.backprop_lstm_cell(
                        &self.gates[row, 0], &self.cells[row, 0], previous, &d_h[i, 0],
                        &d_c[i, 0], width,
                    )
                    memcpy(&d_g[i, 0], &self.gates[row, 0], 4 * width * sizeof(float))
                if step:
                    memset(&d_h[0, 0], 0, count * width * sizeof(float))
                    kernels.multiply_add(
                        &d_h[0, 0], &d_g[0, 0], &U_transposed[0, 0], count, 4 * width, width
                    )
