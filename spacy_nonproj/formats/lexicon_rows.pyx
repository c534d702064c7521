"""Splitting the lines of a lexicon into its columns, of which there may be millions."""

from cpython.unicode cimport PyUnicode_FindChar

import numpy


def split_rows(str text, dict numbers, check):
    """Return the forms and the lemmas of some lines, and a number for the rest of each line.

    The forms have a line each, and so have the lemmas, where _ becomes empty. If both are in
    quotes, those are a spreadsheet's and are taken off.

    numbers: by what follows the lemma.
    check: takes a line's index, the line, and what follows its lemma, wherever that has no number
    yet or the form or the lemma is empty. It gives that a number, or returns False if the line is
    no entry.
    """
    cdef list forms = []
    cdef list lemmas = []
    which = numpy.empty(text.count("\n") + 1, dtype=numpy.int32)
    cdef int[::1] own = which
    cdef Py_ssize_t index, end, first_tab, second_tab
    cdef Py_ssize_t start = 0
    cdef str form, lemma, rest
    for index in range(own.shape[0]):
        end = find(text, "\n", start, len(text))
        first_tab = find(text, "\t", start, end)
        second_tab = find(text, "\t", first_tab + 1, end)
        form = text[start:first_tab].strip()
        lemma = text[first_tab + 1:second_tab].strip()
        rest = text[second_tab + 1:end]
        if (form and lemma and rest in numbers) or check(index, text[start:end], rest):
            own[len(forms)] = numbers[rest]
            if is_quoted(form) and is_quoted(lemma):
                form = unquoted(form)
                lemma = unquoted(lemma)
            forms.append(form)
            lemmas.append("" if lemma == "_" and form != "_" else lemma)
        start = end + 1
    return "\n".join(forms), "\n".join(lemmas), which[:len(forms)]


cdef inline bint is_quoted(str field):
    return len(field) > 2 and field[0] == '"' and field[len(field) - 1] == '"'


cdef str unquoted(str field):
    return field[1:len(field) - 1].replace('""', '"')


cdef inline Py_ssize_t find(str text, Py_UCS4 character, Py_ssize_t start, Py_ssize_t end):
    """Return the first place of a character from `start` on, or else `end`."""
    cdef Py_ssize_t place = PyUnicode_FindChar(text, character, start, end, 1)
    return end if place < 0 else place
