from .system cimport System


cdef enum:
    SHIFT, REDUCE, LEFT_ARC, RIGHT_ARC, UNSHIFT, ARC_EAGER_MOVES


cdef class ArcEager(System):
    pass
