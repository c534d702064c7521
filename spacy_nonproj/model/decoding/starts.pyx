"""The compiled half of encoding.py: from presets and log-odds to sentence starts."""

cimport cython
from libc.math cimport INFINITY

from ...syntax.trees.tree import MAX_WORDS

import numpy


cdef enum:
    # The presets, as in batch.py.
    OPEN = 0
    STARTS = 1


@cython.final
cdef class Enclosures:
    """The quotation marks and brackets among some words.

    kinds: for each form, which mark it is, from 0, or else -1. The first `n_quotes` are quotes.
    types: the number of each word's form.
    is_spaced: for each word but the last, whether there is a space after it.
    """

    def __cinit__(self, kinds, int n_quotes, types, is_spaced):
        self.kinds = kinds
        self.n_quotes = n_quotes
        self.types = types
        self.is_spaced = is_spaced.view("uint8")
        if self.is_spaced.shape[0] != self.types.shape[0] - 1:
            raise ValueError("The spaces are for other words.")

    def apply(self, const signed char[::1] presets, float[::1] log_odds):
        """Let no sentence start between a mark and the word that it touches.

        The model sees no spaces, so to it `left. "Then` and `left." Then` are the same. The
        log-odds are changed in place: the side of the mark that has the space gets the better of
        the two. A quotation mark that touches no word stays with those before it, if it closes a
        quotation.
        """
        if not presets.shape[0] == log_odds.shape[0] == self.types.shape[0]:
            raise ValueError("The log-odds are for other words.")
        self.keep_with_words(&presets[0], &log_odds[0])

    cdef void keep_with_words(self, const signed char* presets, float* log_odds) noexcept nogil:
        """Do what `apply` says."""
        cdef unsigned int quotations = 0  # a bit for each kind that has begun and not ended
        cdef int i, kind
        cdef bint space_before, opens, closes
        for i in range(self.is_spaced.shape[0]):
            if presets[i] == STARTS:
                quotations = 0
            kind = self.kinds[self.types[i]]
            if kind < 0:
                continue
            space_before = i == 0 or presets[i] == STARTS or self.is_spaced[i - 1]
            opens = space_before and not self.is_spaced[i]
            closes = self.is_spaced[i] and (not space_before or quotations >> kind & 1)
            if closes:
                quotations &= ~(1U << kind)
            elif space_before and kind < self.n_quotes:
                quotations |= 1U << kind
            if (opens or closes) and presets[i] == OPEN and presets[i + 1] == OPEN:
                log_odds[i if opens else i + 1] = max(log_odds[i], log_odds[i + 1])
                log_odds[i + 1 if opens else i] = -INFINITY


def choose_starts(presets, log_odds):
    """For each word, whether it starts a sentence, given the log-odds that it does.

    A sentence over the limit is cut at the likeliest open place in the later half of those that
    are within the limit.
    """
    cdef const signed char[::1] given = numpy.ascontiguousarray(presets, dtype="int8")
    cdef const float[::1] odds = numpy.ascontiguousarray(log_odds, dtype="float32")
    if given.shape[0] != odds.shape[0]:
        raise ValueError("The log-odds are for other words.")
    result = numpy.empty(given.shape[0], dtype="uint8")
    cdef unsigned char[::1] starts = result
    if given.shape[0]:
        choose(&starts[0], &given[0], &odds[0], given.shape[0], MAX_WORDS)
    return result.view(bool)


cdef void choose(
    unsigned char* starts, const signed char* presets, const float* log_odds, int n_words,
    int longest,
) noexcept nogil:
    """Fill in what `choose_starts` returns, with a limit of `longest` words."""
    cdef int first = 0
    cdef int i
    for i in range(n_words):
        starts[i] = log_odds[i] > 0 if presets[i] == OPEN else presets[i] > 0
        if starts[i]:
            first = i
        elif i - first == longest:
            first = best_cut(presets, log_odds, first + 1, i)
            starts[first] = True


cdef int best_cut(
    const signed char* presets, const float* log_odds, int first, int last
) noexcept nogil:
    """Return the likeliest of the later half of the open places. A tie goes to the latest."""
    cdef int n_open = 0
    cdef int best = -1
    cdef int i
    for i in range(first, last + 1):
        n_open += presets[i] == OPEN
    cdef int n_left = n_open - n_open // 2
    for i in range(last, first - 1, -1):
        if n_left and presets[i] == OPEN:
            n_left -= 1
            if best < 0 or log_odds[i] > log_odds[best]:
                best = i
    return last if best < 0 else best
