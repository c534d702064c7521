"""The linear scorer's compiled half.

A feature is hashed to a place in one long table, where its weights for the classes lie in a row.
"""

from libc.stdint cimport uint64_t

from .extraction cimport SymbolicBatch


cdef extern from *:
    """
    #if !defined(__GNUC__)
    #define __builtin_prefetch(address) ((void)0)
    #endif
    """
    void __builtin_prefetch(const void*) noexcept nogil


cdef enum:
    MAX_CLASSES = 4096


cdef class LinearBatch(SymbolicBatch):
    """Scores class c as the sum of weights[feature + c] over the features."""

    cdef const float[::1] weights

    def __init__(self, system, rows, int n_labels, moves, labels, weights):
        super().__init__(system, rows, n_labels, moves, labels)
        self.weights = weights
        if not n_labels <= MAX_CLASSES < len(weights) < 2 ** 31:
            raise ValueError(f"A linear scorer needs more weights, or under {MAX_CLASSES} labels.")

    cdef int feature(self, uint64_t key) noexcept nogil:
        """Turn a hash into a place in the table, and start to fetch the weights there."""
        cdef int place = (key >> 32) * <uint64_t>(self.weights.shape[0] - MAX_CLASSES) >> 32
        __builtin_prefetch(&self.weights[place])
        return place

    cdef inline void add_up(
        self, const int* features, int count, float* scores, int n_classes
    ) noexcept nogil:
        cdef const float* row
        cdef int i, j
        for j in range(n_classes):
            scores[j] = 0
        for i in range(count):
            row = &self.weights[features[i]]
            for j in range(n_classes):
                scores[j] += row[j]

    cdef void score_moves(self, const int* features, float* scores) noexcept nogil:
        self.add_up(features, self.n_move_features, scores, self.system.n_moves)

    cdef void score_labels(self, const int* features, float* scores) noexcept nogil:
        self.add_up(features, self.n_label_features, scores, self.n_labels)


def add_to_weights(
    float[:, ::1] table, unsigned char[::1] touched, const int[:, ::1] features,
    const float[:, ::1] d_scores,
):
    """Add the scores' gradient to the table as if that were flat, and flag its rows."""
    cdef Py_ssize_t width = table.shape[1]
    cdef Py_ssize_t row, column, i, place
    if features.shape[0] != d_scores.shape[0] or touched.shape[0] != table.shape[0]:
        raise ValueError("The gradient does not fit the features.")
    for row in range(features.shape[0]):
        for column in range(d_scores.shape[1]):
            if d_scores[row, column] != 0:
                for i in range(features.shape[1]):
                    place = features[row, i] + column
                    if not 0 <= place < table.shape[0] * width:
                        raise ValueError("A feature is outside its table.")
                    (&table[0, 0])[place] += d_scores[row, column]
                    touched[<unsigned int>place // <unsigned int>width] = True
