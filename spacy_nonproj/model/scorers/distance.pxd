"""Distances between words, in classes. Stored weights depend on these."""

cdef enum:
    N_LENGTHS = 12
    N_DISTANCES = 2 * N_LENGTHS + 1


cdef inline int distance_class(int word, int other) noexcept nogil:
    """Return the class of the direction and the length from a word to another.

    Lengths 1 to 5 each have a class. Longer ones share, in classes that end at 7, 10, 14, 20, 30
    and 45. Class 0 is for the root, or for no word.
    """
    if word <= 0 or other <= 0 or word == other:
        return 0
    cdef int length = abs(word - other)
    if length > 5:
        length = 6 + (length > 7) + (length > 10) + (length > 14) + (length > 20) + (
            (length > 30) + (length > 45)
        )
    return length + N_LENGTHS * (other > word)
