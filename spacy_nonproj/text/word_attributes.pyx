"""Compiled twins of spaCy's functions that describe a word. pipeline/lexemes.py puts them in."""

from cpython.unicode cimport PyUnicode_4BYTE_KIND, PyUnicode_FromKindAndData


cdef enum:
    # As in spaCy: a word of so many characters has no shape, and a run in a shape ends at so many.
    LONG_WORD = 100
    SHAPE_RUN = 4


def word_shape(str text not None):
    """Return a word's shape, such as Xxxxx for Caesar."""
    if len(text) >= LONG_WORD:
        return "LONG"
    cdef Py_UCS4 shape[LONG_WORD]
    cdef Py_UCS4 character
    cdef int length = 0
    cdef int run = 0
    for character in text:
        if character.isalpha():
            character = "X" if character.isupper() else "x"
        elif character.isdigit():
            character = "d"
        run = run + 1 if length and character == shape[length - 1] else 1
        if run <= SHAPE_RUN:
            shape[length] = character
            length += 1
    return PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND, shape, length)


def unless_letters(test, str text not None):
    """Return the answer of a test, such as `like_url`, that no word of letters alone can pass."""
    cdef Py_UCS4 character
    for character in text:
        if not character.isalpha():
            return test(text)
    return False if text else test(text)


def is_stop(stops, str text not None):
    """Whether a word is among the stop words, in any case."""
    return text.lower() in stops


def norm(dict norms not None, str text not None):
    """Return a word's entry in `norms`, or else its lower case."""
    return norms[text] if text in norms else text.lower()


def constant(value, text):
    """Return the value, whatever the word."""
    return value
