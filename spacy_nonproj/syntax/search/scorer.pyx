"""What search needs from a model. Each object serves one batch, its sentences laid end to end.

`offset` counts the batch's words before the sentence, so word w is row `offset + w - 1`.
"""


cdef class Scorer:
    """Scores in two steps, so that training can keep the features and send gradients to them."""

    cdef void move_features(self, const State* state, int offset, int* features) noexcept nogil:
        pass

    cdef void score_moves(self, const int* features, float* scores) noexcept nogil:
        pass

    cdef void label_features(
        self, const State* state, int offset, int move, Arc arc, int* features
    ) noexcept nogil:
        pass

    cdef void score_labels(self, const int* features, float* scores) noexcept nogil:
        pass


cdef class HeadScorer:
    cdef void score_heads(
        self, int tree, int offset, int n, int dependent, float* scores
    ) noexcept nogil:
        """Log-probabilities of the root, then of each word from `first_head` to `last_head`."""
        pass
