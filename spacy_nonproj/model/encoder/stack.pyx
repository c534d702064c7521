"""The BiLSTM layers as parsing runs them: in integers, on many sequences side by side."""

cimport cython
from libc.stdlib cimport calloc, free, qsort
from libc.string cimport memcpy, memset

from ..kernels.buffer cimport Buffer, whole_lines
from ..kernels.matrix cimport PackedMatrix
from ..kernels.table cimport kernels

import numpy


cdef enum:
    GROUP = 16  # windows that are stepped together
    N_GATES = 4
    STARTS = 1  # the preset, as in batch.py

MISMATCH = "The LSTM's weights are for input of another width. Check the config against the model."


@cython.final
cdef class Stack:
    """Some BiLSTM layers. It never changes, so threads may share it.

    weights: W, U and b for each side of each layer in turn, lowest first. W and U are packed.
    window, overlap: a longer run of words than `window` is cut into windows of that length, which
        see `overlap` more words on each side.
    """

    def __cinit__(self, list weights not None, int window, int overlap):
        if not weights or len(weights) % 2 or not 0 <= 2 * overlap <= window or window < 1:
            raise ValueError("A stack needs two sides to each layer, and room in its windows.")
        self.weights = tuple(weights)
        self.depth = len(weights) // 2
        self.window = window
        self.overlap = overlap
        self.width = 2 * weights[0][1].n_in
        self.directions = <Direction*>calloc(len(weights), sizeof(Direction))
        if not self.directions:
            raise MemoryError()
        cdef PackedMatrix W, U
        cdef const float[::1] bias
        for i, (W, U, bias) in enumerate(weights):
            if (
                not W.n_out == U.n_out == bias.shape[0] == N_GATES * U.n_in == 2 * self.width
                or (i >= 2 and W.n_in != self.width)
                or not W.takes_rows_of(weights[i - i % 2][0])
            ):
                raise ValueError(MISMATCH)
            self.directions[i] = Direction(&W.matrix, &U.matrix, &bias[0])
            self.most_row_bytes = max(self.most_row_bytes, W.row_bytes, U.row_bytes)

    def __dealloc__(self):
        free(self.directions)

    def pack(self, vectors):
        """Round vectors of shape (any, inputs) to the integers that the first layer reads."""
        if vectors.shape[1] != self.directions[0].W.n_in:
            raise ValueError(MISMATCH)
        return self.weights[0][0].pack_rows(vectors)

    def encode(
        self, const unsigned char[:, ::1] inputs, const int[::1] types,
        const signed char[::1] presets,
    ):
        """Return the top layer's output, of shape (words, width).

        inputs: packed vectors, of which word i has row `types[i]`.
        presets: for each word. The layers start afresh at each that is STARTS.
        """
        self.check(inputs, types, presets)
        cdef int n_words = types.shape[0]
        result = numpy.empty((n_words, self.width), dtype="float32")
        cdef float[:, ::1] rows = result
        cdef Buffer buffer = Buffer()
        cdef char* memory = buffer.reserve(self.room(n_words))
        with nogil:
            self.run(&rows[0, 0], &inputs[0, 0], &types[0], &presets[0], n_words, memory)
        return result

    cdef int check(
        self, const unsigned char[:, ::1] inputs, const int[::1] types,
        const signed char[::1] presets,
    ) except -1:
        """Refuse arguments that `run` cannot take."""
        cdef Py_ssize_t i
        if inputs.shape[1] != self.directions[0].W.row_bytes:
            raise ValueError(MISMATCH)
        if not 0 < types.shape[0] == presets.shape[0]:
            raise ValueError("There must be some words, and a preset for each.")
        for i in range(types.shape[0]):
            if not 0 <= types[i] < inputs.shape[0]:
                raise ValueError("A word is outside its table.")
        return 0

    cdef size_t room(self, int n_words) noexcept nogil:
        """Return how many bytes of working memory `run` needs."""
        cdef Group group
        return self.lay_out(&group, NULL, n_words)

    cdef size_t lay_out(self, Group* group, char* memory, int n_words) noexcept nogil:
        """Share out the working memory, and return its size."""
        cdef size_t n_rows = min(
            GROUP * <size_t>(self.window + 2 * self.overlap), 2 * <size_t>n_words
        )
        cdef size_t row_floats = self.width * sizeof(float)
        cdef size_t end = <size_t>memory
        group.windows = <Window*>take(&end, n_words * sizeof(Window))
        group.step_inputs = take(&end, GROUP * self.most_row_bytes)
        group.hidden = take(&end, GROUP * self.most_row_bytes)
        group.gates = <float*>take(&end, GROUP * N_GATES * row_floats // 2)
        group.cells = <float*>take(&end, GROUP * row_floats // 2)
        group.inputs = take(&end, n_rows * self.most_row_bytes)
        group.outputs = <float*>take(&end, n_rows * row_floats)
        return end - <size_t>memory

    cdef void run(
        self, float* rows, const unsigned char* inputs, const int* types,
        const signed char* presets, int n_words, char* memory,
    ) noexcept nogil:
        """Fill `rows` with what `encode` returns."""
        cdef Group group
        self.lay_out(&group, memory, n_words)
        cdef int n_left = self.cut(<Window*>group.windows, presets, n_words)
        qsort(<Window*>group.windows, n_left, sizeof(Window), longest_first)
        while n_left:
            group.count = min(n_left, <int>GROUP)
            self.run_group(&group, rows, inputs, types)
            group.windows += group.count
            n_left -= group.count

    cdef int cut(self, Window* windows, const signed char* presets, int n_words) noexcept nogil:
        """Fill in the windows of each run of words, and return their number."""
        cdef int count = 0
        cdef int first = 0
        cdef int end, stop
        cdef int start = 0
        for end in range(1, n_words + 1):
            if end < n_words and presets[end] != STARTS:
                continue
            while start < end:
                stop = min(end, start + self.window)
                windows[count] = Window(
                    max(first, start - self.overlap), start, stop, min(end, stop + self.overlap)
                )
                count += 1
                start = stop
            first = end
        return count

    cdef void run_group(
        self, Group* group, float* rows, const unsigned char* inputs, const int* types
    ) noexcept nogil:
        """Take a group's windows through all the layers, and copy their middles to `rows`."""
        cdef const Matrix* W = self.directions[0].W
        cdef const Window* window
        cdef size_t n_rows = 0
        cdef size_t row
        cdef int i, word, layer, side
        for i in range(group.count):
            for word in range(group.windows[i].left, group.windows[i].right):
                row = types[word]
                memcpy(group.inputs + n_rows * W.row_bytes, inputs + row * W.row_bytes, W.row_bytes)
                n_rows += 1
        for layer in range(self.depth):
            W = self.directions[2 * layer].W
            for row in range(n_rows if layer else 0):
                kernels.pack_row(
                    W, group.inputs + row * W.row_bytes, group.outputs + row * self.width
                )
            for side in range(2):
                run_side(&self.directions[2 * layer + side], side, group)
        row = 0
        for i in range(group.count):
            window = &group.windows[i]
            memcpy(
                rows + <size_t>window.start * self.width,
                group.outputs + (row + window.start - window.left) * self.width,
                <size_t>(window.stop - window.start) * self.width * sizeof(float),
            )
            row += length(window)


cdef void run_side(const Direction* own, int side, Group* group) noexcept nogil:
    """Fill one side's half of the group's outputs. Side 0 runs forwards, and side 1 backwards.

    x W does not depend on the step before. So where few windows are left, it is worked out for
    several steps at once, which reads the weights less often.
    """
    cdef const Matrix* U = own.U
    cdef size_t x_bytes = own.W.row_bytes
    cdef int stride = -1 if side else 1
    cdef Py_ssize_t origins[GROUP]  # the row that each window reads first
    cdef Py_ssize_t row = 0
    cdef int i, step, count, n_rows
    cdef int n_ready = 0  # the steps whose x W is known
    cdef float* gates = NULL
    cdef float* hidden
    for i in range(group.count):
        origins[i] = row + side * (length(&group.windows[i]) - 1)
        row += length(&group.windows[i])
    memset(group.cells, 0, group.count * U.n_in * sizeof(float))
    for step in range(length(&group.windows[0])):
        if step == n_ready:
            n_rows = 0
            count = running(group, step)
            while count and n_rows + count <= GROUP:
                for i in range(count):
                    row = origins[i] + stride * n_ready
                    memcpy(
                        group.step_inputs + (n_rows + i) * x_bytes, group.inputs + row * x_bytes,
                        x_bytes,
                    )
                n_rows += count
                n_ready += 1
                count = running(group, n_ready)
            gates = group.gates
            kernels.multiply(own.W, gates, own.bias, 0, group.step_inputs, n_rows)
        count = running(group, step)
        if step:
            kernels.multiply(U, gates, gates, U.n_out, group.hidden, count)
        for i in range(count):
            hidden = group.outputs + (2 * (origins[i] + stride * step) + side) * U.n_in
            kernels.lstm_cell(gates, group.cells + i * U.n_in, hidden, U.n_in)
            kernels.pack_row(U, group.hidden + i * U.row_bytes, hidden)
            gates += U.n_out


cdef inline int length(const Window* window) noexcept nogil:
    return window.right - window.left


cdef inline int running(const Group* group, int step) noexcept nogil:
    """Return how many of a group's windows are long enough to have this step."""
    cdef int count = group.count
    while count and length(&group.windows[count - 1]) <= step:
        count -= 1
    return count


cdef int longest_first(const void* a, const void* b) noexcept nogil:
    return length(<const Window*>b) - length(<const Window*>a)


cdef inline char* take(size_t* end, size_t n_bytes) noexcept nogil:
    """Return the address `end`, and move it on past so many bytes."""
    cdef char* start = <char*>end[0]
    end[0] += whole_lines(n_bytes)
    return start
