from ...syntax.search.scorer cimport HeadScorer
from ..layers.affine cimport Affine


cdef class ArcBatch(HeadScorer):
    cdef float[:, :, ::1] queries
    cdef float[:, ::1] keys
    cdef int width
    cdef Affine to_hidden, to_queries
    cdef float[:, ::1] hidden
    cdef char[:, ::1] dependents

    cdef void project(self, const char* rows, int first, int count) noexcept nogil
