from libc.stdint cimport uint64_t

from ...syntax.search.scorer cimport Scorer
from ...syntax.systems.state cimport Arc, State


cdef class Extractor:
    cdef int[:, ::1] addresses, atoms
    cdef int[::1] parts  # each template's atoms, then -1
    cdef uint64_t salt
    cdef readonly int n_templates, n_columns


cdef class SymbolicBatch(Scorer):
    cdef const uint64_t[:, ::1] rows
    cdef Extractor moves, labels

    cdef int word_at(self, const State* state, int origin, int depth) noexcept nogil
    cdef void evaluate(
        self, Extractor extractor, const State* state, int offset, Arc arc, uint64_t* values
    ) noexcept nogil
    cdef void extract(
        self, Extractor extractor, const State* state, int offset, Arc arc, uint64_t context,
        int* features,
    ) noexcept nogil
    cdef int feature(self, uint64_t key) noexcept nogil
    cdef Arc focus(self, const State* state) noexcept nogil
