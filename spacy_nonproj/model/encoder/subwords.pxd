from libc.stdint cimport uint64_t


cdef enum:
    N_WHOLE_WORD = 2  # the keys before those of the affixes: the form, and the shape


cdef int fill_keys(
    uint64_t* keys, str word, const int[::1] prefixes, const int[::1] suffixes
) except -1
