cimport cython

from ...syntax.search.scorer cimport Scorer
from ..layers.affine cimport Affine


@cython.final
cdef class Classifier:
    cdef float[:, ::1] words
    cdef const float[:, ::1] state, output
    cdef const float[::1] bias
    cdef int width
    cdef Affine projection

    cdef void activate(self, const int* features, int count, float* hidden) noexcept nogil
    cdef void score(self, const int* features, int count, float* scores) noexcept nogil


cdef class NeuralBatch(Scorer):
    cdef Classifier moves, labels
    cdef bint sees_tags

    cdef void project(self, const char* rows, int first, int count) noexcept nogil
