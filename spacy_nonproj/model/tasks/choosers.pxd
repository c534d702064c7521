cdef class Chooser:
    cdef readonly object best
    cdef readonly int n_words
    cdef readonly int n_scores

    cdef void choose(self, const float* scores, int first, int count) noexcept nogil
