"""A hash table for keys that are hashes already, with open addressing."""

cimport cython
from libc.stdlib cimport calloc, free

import numpy


@cython.final
cdef class Index:
    """A table from hashes to numbers other than 0. A hash that is not in it gives 0."""

    def __cinit__(self, uint64_t n_keys=0):
        """It has room for `n_keys` before it must grow."""
        self.mask = 63
        while self.mask < 2 * n_keys:
            self.mask = 2 * self.mask + 1
        self.slots = <Slot*>calloc(self.mask + 1, sizeof(Slot))
        if not self.slots:
            raise MemoryError()

    def __dealloc__(self):
        free(self.slots)

    cdef int put(self, uint64_t key, int value) except -1:
        """Set a key's value, which must not be 0. The table doubles when it is half full."""
        cdef Slot* old = self.slots
        cdef Slot* slot = self.find(key)
        cdef uint64_t n_old = self.mask + 1
        cdef uint64_t i
        self.size += not slot.value
        slot.key = key
        slot.value = value
        if 2 * self.size > n_old:
            slot = <Slot*>calloc(2 * n_old, sizeof(Slot))
            if not slot:
                raise MemoryError()
            self.slots = slot
            self.mask = 2 * n_old - 1
            for i in range(n_old):
                if old[i].value:
                    self.find(old[i].key)[0] = old[i]
            free(old)
        return 0

    def number(self, const uint64_t[::1] keys, int first):
        """Give the keys the values `first`, `first` + 1, and so on."""
        cdef Py_ssize_t i
        for i in range(keys.shape[0]):
            self.put(keys[i], first + i)

    def values(self, keys):
        """Return each key's value, in an array of the keys' shape."""
        result = numpy.empty(keys.shape, dtype=numpy.intc)
        cdef const uint64_t[::1] flat = keys.ravel()
        cdef int[::1] found = result.ravel()
        cdef Py_ssize_t i
        for i in range(flat.shape[0]):
            found[i] = self.get(flat[i])
        return result
