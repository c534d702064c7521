from ..systems.state cimport Arc, State
from ..systems.system cimport System


cdef enum:
    MAX_FEATURES = 256


cdef class Scorer:
    cdef readonly System system
    cdef readonly int n_words
    cdef readonly int n_labels
    cdef readonly int n_move_features
    cdef readonly int n_label_features

    cdef void move_features(self, const State* state, int offset, int* features) noexcept nogil
    cdef void score_moves(self, const int* features, float* scores) noexcept nogil
    cdef void label_features(
        self, const State* state, int offset, int move, Arc arc, int* features
    ) noexcept nogil
    cdef void score_labels(self, const int* features, float* scores) noexcept nogil


cdef class HeadScorer:
    cdef readonly int n_words
    cdef readonly int n_trees

    cdef void score_heads(
        self, int tree, int offset, int n, int dependent, float* scores
    ) noexcept nogil
