"""What search needs from a model. Each object serves one batch, its sentences laid end to end.

`offset` counts the batch's words before the sentence, so word w is row `offset + w - 1`.
"""


cdef class Scorer:
    """Scores in two steps, so that training can keep the features and send gradients to them."""

    cdef void move_features(self, const State* state, int offset, int* features) noexcept nogil:
        """Fill in the `n_move_features` numbers that describe a state."""
        pass

    cdef void score_moves(self, const int* features, float* scores) noexcept nogil:
        """Fill in a score for each of the system's moves, from a state's features."""
        pass

    cdef void label_features(
        self, const State* state, int offset, int move, Arc arc, int* features
    ) noexcept nogil:
        """Fill in the `n_label_features` numbers that describe an arc about to be made."""
        pass

    cdef void score_labels(self, const int* features, float* scores) noexcept nogil:
        """Fill in a score for each label, from an arc's features."""
        pass


cdef class HeadScorer:
    """Scores each word's possible heads, whatever the state of the parser."""

    cdef void score_heads(
        self, int tree, int offset, int n, int dependent, float* scores
    ) noexcept nogil:
        """Fill in log-probabilities: the root's, then those from `first_head` to `last_head`."""
        pass
