from libc.stdint cimport uint32_t, uint64_t

from ..systems.state cimport State
from ..systems.target cimport Target
from .decoder cimport Parses, Search


cdef struct Hypothesis:
    State state
    double score
    int step  # the last one in the record, if one is kept
    bint correct
    int heirs


cdef struct Candidate:
    double score
    Hypothesis* parent
    Hypothesis* heir
    int move  # NONE to take a tag, or to wait
    int tag_choice
    float own
    bint correct
    uint64_t signature


cdef class Beam(Search):
    cdef int width
    cdef int tag_variants
    cdef double margin
    cdef int capacity
    cdef Hypothesis* pool
    cdef Hypothesis** ranked  # the beam, best first
    cdef int size
    cdef Candidate* candidates
    cdef int n_candidates
    cdef uint32_t clock
    cdef const Target* gold
    cdef float error_cost  # added to the first wrong move, in training

    cdef void begin(self, int sentence) noexcept nogil
    cdef bint propose(self) noexcept nogil
    cdef void offer(
        self, Hypothesis* parent, int move, int tag_choice, float gain, float own, bint correct
    ) noexcept nogil
    cdef int select(self) noexcept nogil
    cdef void advance(self, int count) noexcept nogil
    cdef void admit(self, Hypothesis* hypothesis) noexcept nogil
    cdef int record(self, int previous, int move, int label) noexcept nogil
    cdef void store(self, Parses parses, int sentence, int n_best) noexcept nogil
