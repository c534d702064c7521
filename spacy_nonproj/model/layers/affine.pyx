"""A fully connected layer as compiled code calls it."""

cimport cython

from ..kernels.buffer cimport whole_lines


@cython.final
cdef class Affine:
    """X W + b for rows X that are packed, followed by any further Affine in `then`."""

    def __cinit__(self, PackedMatrix W not None, const float[::1] bias not None, Affine then=None):
        if bias.shape[0] != W.n_out or (then is not None and then.W.n_in != W.n_out):
            raise ValueError("A layer's weights do not fit. Check the config against the model.")
        self.W = W
        self.bias = bias
        self.then = then
        self.n_out = W.n_out if then is None else then.n_out

    cdef size_t room(self) noexcept nogil:
        """Return how many bytes of working memory `apply` needs."""
        if self.then is None:
            return 0
        return (
            whole_lines(BLOCK * self.W.n_out * sizeof(float))
            + whole_lines(BLOCK * self.then.W.row_bytes)
            + self.then.room()
        )

    cdef void apply(self, float* out, const char* rows, int count, char* memory) noexcept nogil:
        """Fill `out`, of shape (count, n_out). With a `then`, the count is at most BLOCK."""
        if self.then is None:
            self.W.multiply(out, &self.bias[0], 0, rows, count)
            return
        cdef float* between = <float*>memory
        cdef char* packed = memory + whole_lines(count * self.W.n_out * sizeof(float))
        cdef int row_bytes = self.then.W.row_bytes
        cdef int i
        self.W.multiply(between, &self.bias[0], 0, rows, count)
        for i in range(count):
            self.then.W.pack_row(packed + i * row_bytes, between + i * self.W.n_out)
        self.then.apply(out, packed, count, packed + whole_lines(count * row_bytes))
