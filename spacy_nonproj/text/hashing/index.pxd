cimport cython
from libc.stdint cimport uint64_t


cdef struct Slot:
    uint64_t key
    int value


@cython.final
cdef class Index:
    cdef Slot* slots
    cdef uint64_t mask
    cdef uint64_t size

    cdef int put(self, uint64_t key, int value) except -1

    cdef inline Slot* find(self, uint64_t key) noexcept nogil:
        cdef uint64_t place = key & self.mask
        while self.slots[place].value and self.slots[place].key != key:
            place = (place + 1) & self.mask
        return &self.slots[place]

    cdef inline int get(self, uint64_t key) noexcept nogil:
        return self.find(key).value
