"""Word features as 64-bit keys. They are part of the stored format."""

from libc.stdint cimport uint64_t

from ...text.hashing.features cimport combine, hash_span

import numpy


cdef enum:
    FORM, SHAPE, PREFIX, SUFFIX, SIGNAL
    SHAPE_RUN = 2  # a longer run of one kind of character has the same shape


cdef uint64_t hash_shape(str word) noexcept:
    """Return the key of a word's shape, such as Xxx for Caesar or dd for 2024."""
    cdef uint64_t key = combine(SHAPE, 0)
    cdef Py_UCS4 last = 0
    cdef Py_UCS4 character
    cdef int run = 0
    for character in word:
        if character.isalpha():
            character = "X" if character.isupper() else "x"
        elif character.isdigit():
            character = "d"
        run = run + 1 if character == last else 1
        last = character
        if run <= SHAPE_RUN:
            key = combine(key, character)
    return key


def subword_keys(list words, const int[::1] prefixes, const int[::1] suffixes):
    """Return the keys of each word's form in lower case, its shape, and its affixes.

    `prefixes` and `suffixes` are lengths. The shape of the result is (words, 2 + affixes).
    """
    result = numpy.empty((len(words), N_WHOLE_WORD + len(prefixes) + len(suffixes)), dtype="uint64")
    cdef uint64_t[:, ::1] keys = result
    cdef Py_ssize_t i
    for i, word in enumerate(words):
        fill_keys(&keys[i, 0], word, prefixes, suffixes)
    return result


cdef int fill_keys(
    uint64_t* keys, str word, const int[::1] prefixes, const int[::1] suffixes
) except -1:
    """Fill in one word's row of `subword_keys`."""
    cdef str form = word.lower()
    cdef Py_ssize_t n = len(form)
    cdef Py_ssize_t j
    keys[0] = hash_span(form, 0, n, combine(FORM, 0))
    keys[1] = hash_shape(word)
    keys += N_WHOLE_WORD
    for j in range(prefixes.shape[0]):
        keys[j] = hash_span(form, 0, min(n, prefixes[j]), combine(PREFIX, prefixes[j]))
    keys += prefixes.shape[0]
    for j in range(suffixes.shape[0]):
        keys[j] = hash_span(form, max(0, n - suffixes[j]), n, combine(SUFFIX, suffixes[j]))
    return 0


def signal_key(int number):
    """Return the key of a feature that tells of a word's place in training, not of its text."""
    return combine(SIGNAL, number)
