"""One direction of an LSTM in training, over a batch of sequences stepped together.

Rows are words. A sequence is given by its first row and its length, longest first, so the
sequences still running at any step are the first few. `side` is 0 forwards and 1 backwards, and
picks that half of the columns.
"""

from libc.string cimport memcpy, memset

from ..kernels.matrix cimport PackedMatrix
from ..kernels.table cimport kernels

from itertools import accumulate

import numpy

from .stack import MISMATCH


cdef class Sequences:
    """The sequences of a batch, given by their lengths and sorted longest first."""

    cdef readonly int n_rows
    cdef int count
    cdef int[::1] firsts, lengths

    def __cinit__(self, lengths):
        if min(lengths, default=1) < 1:
            raise ValueError("A sequence is empty.")
        firsts = list(accumulate(lengths, initial=0))
        order = sorted(range(len(lengths)), key=lengths.__getitem__, reverse=True)
        self.firsts = numpy.array([firsts[i] for i in order], dtype=numpy.intc)
        self.lengths = numpy.array([lengths[i] for i in order], dtype=numpy.intc)
        self.count = len(lengths)
        self.n_rows = firsts[len(lengths)]

    cdef inline int row(self, int sequence, int step, int side) noexcept nogil:
        """Return the row that a sequence reads at one step."""
        return self.firsts[sequence] + (self.lengths[sequence] - 1 - step if side else step)

    cdef inline int running(self, int step) noexcept nogil:
        """Return how many sequences are long enough to have this step."""
        cdef int count = 0
        while count < self.count and self.lengths[count] > step:
            count += 1
        return count


cdef class StepProduct:
    """Adds rows W to `out` for the rows of one step, where W is a PackedMatrix or floats."""

    cdef PackedMatrix packed
    cdef const float[:, ::1] floats
    cdef char[:, ::1] rows
    cdef int n_in, n_out

    def __cinit__(self, W, int most_rows):
        if isinstance(W, PackedMatrix):
            self.packed = W
            self.n_in = W.n_in
            self.n_out = W.n_out
            self.rows = numpy.zeros((most_rows, self.packed.row_bytes), dtype="int8")
        else:
            self.floats = W
            self.n_in, self.n_out = W.shape

    cdef void add(self, float* out, const float* rows, int count) noexcept nogil:
        cdef int i
        if self.packed is None:
            kernels.multiply_add(out, rows, &self.floats[0, 0], count, self.n_in, self.n_out)
        else:
            for i in range(count):
                self.packed.pack_row(&self.rows[i, 0], rows + i * self.n_in)
            self.packed.multiply(out, out, self.n_out, &self.rows[0, 0], count)


cdef class Recurrence:
    """One side's forward pass in training, which keeps what the gradient needs.

    `gates` has shape (words, 4 * width), and comes holding x W + b. `previous_hidden` has each
    word's h from the step before.
    """

    cdef Sequences sequences
    cdef int side, width
    cdef float[:, ::1] gates, cells
    cdef readonly object previous_hidden

    def __cinit__(
        self, Sequences sequences not None, int side, float[:, ::1] gates, U,
        float[:, ::1] outputs,
    ):
        cdef StepProduct product = StepProduct(U, sequences.count)
        cdef int width = product.n_in
        cdef int step, count, i, row
        if (
            not gates.shape[0] == outputs.shape[0] == sequences.n_rows
            or not gates.shape[1] == product.n_out == 4 * width == 2 * outputs.shape[1]
        ):
            raise ValueError(MISMATCH)
        self.sequences = sequences
        self.side = side
        self.width = width
        self.gates = gates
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
                    product.add(&g[0, 0], &h[0, 0], count)
                for i in range(count):
                    row = sequences.row(i, step, side)
                    kernels.lstm_cell(&g[i, 0], &c[i, 0], &h[i, 0], width)
                    memcpy(&gates[row, 0], &g[i, 0], 4 * size)
                    memcpy(&self.cells[row, 0], &c[i, 0], size)
                    memcpy(&outputs[row, side * width], &h[i, 0], size)

    def backprop(self, const float[:, ::1] d_outputs, U_transposed):
        """Overwrite the gates with their gradient, given that of the outputs."""
        cdef Sequences sequences = self.sequences
        cdef StepProduct product = StepProduct(U_transposed, sequences.count)
        cdef int width = self.width
        cdef int step, count, i, row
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
                    product.add(&d_h[0, 0], &d_g[0, 0], count)
