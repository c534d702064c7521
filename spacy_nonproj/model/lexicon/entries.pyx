"""Finding a word's entries in the user's lexicon, and choosing one of them."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from ...text.hashing.features cimport combine, hash_span
from ...text.hashing.index cimport Index

import numpy

from ...text.spelling import ELISION_ENDS

cdef int NONE = -1
# An entry with the lemma that the model predicts gains so much log-probability. On dev sets, any
# value up to 8 is within 0.1 points of this.
cdef float SAME_LEMMA = 1


@cython.final
cdef class EntryIndex:
    """The entries of a lexicon by their keys, which are their forms as the model reads them.

    A string is known by its hash alone, and an entry that repeats another is passed over.

    firsts: for each key, 1 more than its first entry.
    nexts: for each entry, the next that has its key, or NONE.
    """

    cdef Index firsts
    cdef int[::1] nexts
    cdef uint64_t[::1] form_hashes
    cdef unsigned char[::1] is_capitalised
    cdef str lemmas
    cdef Py_ssize_t[::1] lemma_starts
    cdef const int[::1] analysis_of

    def __init__(self, table, spelling):
        """Index a LexiconTable as a Spelling reads its forms."""
        cdef str forms = table.forms
        cdef str keys = spelling.keys(forms)
        cdef Py_ssize_t n = len(table.which)
        cdef Py_ssize_t[::1] form_starts = line_starts(forms, n)
        cdef Py_ssize_t[::1] key_starts = line_starts(keys, n)
        self.lemmas = table.lemmas
        self.lemma_starts = line_starts(self.lemmas, n)
        self.analysis_of = table.which
        self.firsts = Index(n)
        self.nexts = numpy.full(n, NONE, dtype=numpy.intc)
        self.form_hashes = numpy.empty(n, dtype=numpy.uint64)
        self.is_capitalised = numpy.empty(n, dtype=numpy.uint8)
        # For each entry that is the first of its key, the last so far.
        cdef int[::1] lasts = numpy.arange(n, dtype=numpy.intc)
        cdef Index seen = Index()
        cdef Py_ssize_t entry, start, end
        cdef uint64_t key, whole
        cdef int first
        cdef str elision_ends = ELISION_ENDS
        for entry in range(n):
            start = form_starts[entry]
            end = form_starts[entry + 1] - 1
            self.form_hashes[entry] = hash_span(forms, start, end, 0)
            self.is_capitalised[entry] = is_capitalised(forms, start)
            key = hash_span(keys, key_starts[entry], key_starts[entry + 1] - 1, 0)
            if (
                start == end
                or key_starts[entry] == len(keys)
                or not (<Py_UCS4>keys[key_starts[entry]]).isalnum()
                or <Py_UCS4>forms[end - 1] in elision_ends
            ):
                key = hash_of(spelling.key(forms[start:end]))
            first = self.firsts.get(key) - 1
            if first == NONE:
                self.firsts.put(key, entry + 1)
                continue
            whole = self.entry_hash(entry)
            if not seen.get(whole) and whole != self.entry_hash(first):
                seen.put(whole, 1)
                self.nexts[lasts[first]] = entry
                lasts[first] = entry

    cdef uint64_t entry_hash(self, Py_ssize_t entry) noexcept:
        return self.lemma_hash(entry, combine(self.form_hashes[entry], self.analysis_of[entry]))

    cdef uint64_t lemma_hash(self, Py_ssize_t entry, uint64_t key) noexcept:
        cdef Py_ssize_t end = self.lemma_starts[entry + 1] - 1
        return hash_span(self.lemmas, self.lemma_starts[entry], end, key)

    cdef str lemma(self, int entry):
        return self.lemmas[self.lemma_starts[entry]:self.lemma_starts[entry + 1] - 1]

    cdef list entries_of(self, str text, int first):
        """Return the entries of just this spelling, or else those of its key whose case fits.

        A word in lower case is not the name that is listed with a capital.
        """
        cdef uint64_t form_hash = hash_of(text)
        cdef bint has_capital = is_capitalised(text, 0)
        cdef list exact = []
        cdef list alike = []
        cdef int entry = first
        while entry != NONE:
            if self.form_hashes[entry] == form_hash:
                exact.append(entry)
            elif has_capital or not self.is_capitalised[entry]:
                alike.append(entry)
            entry = self.nexts[entry]
        return exact or alike

    cdef bint has_one_lemma(self, list entries):
        """Whether some entries all give the same lemma."""
        cdef int entry = entries[0]
        if self.lemma_starts[entry + 1] - self.lemma_starts[entry] == 1:
            return False
        cdef uint64_t first = self.lemma_hash(entry, 0)
        for entry in entries:
            if self.lemma_hash(entry, 0) != first:
                return False
        return True

    def look_up(self, list texts, list forms, const int[::1] types):
        """Return the fields of a `Matches`.

        texts, forms: the distinct words as they are written, and as the model reads them.
        types: each word's place among those.
        """
        cdef list by_type = []
        cdef list open_types = []
        cdef list open_places = []
        cdef list entries
        cdef int first
        cdef str text, form
        for text, form in zip(texts, forms):
            first = self.firsts.get(hash_of(form.lower())) - 1
            entries = None if first == NONE else self.entries_of(text, first)
            if entries and self.has_one_lemma(entries):
                open_places.append(0)
            else:
                open_places.append(len(open_types))
                open_types.append(len(by_type))
            by_type.append(entries)
        result = numpy.empty((2, types.shape[0]), dtype=numpy.intc)
        cdef int[:, ::1] by_word = result
        cdef dict ambiguous = {}
        cdef Py_ssize_t word
        for word in range(types.shape[0]):
            entries = by_type[types[word]]
            by_word[0, word] = entries[0] if entries else NONE
            by_word[1, word] = open_places[types[word]]
            if entries and len(entries) > 1:
                ambiguous[word] = entries
        return result[0], ambiguous, open_types, result[1]

    def choose(
        self,
        int[::1] chosen,
        dict ambiguous,
        const float[:, ::1] tag_scores,
        const int[:, ::1] best_columns,
        const int[:, ::1] columns,
        lemma_of,
        key_of,
    ):
        """Put the best entry of each ambiguous word into `chosen`. The first listed wins a tie.

        score(entry) = SAME_LEMMA if it has the model's lemma, plus for each tag or feature that it
        has a say on, log P(its value) - log P(the model's value)

        tag_scores: (ambiguous words, columns of the tag head), before each field's softmax.
        best_columns: (ambiguous words, fields), the column that scores highest in each field.
        columns: (analyses, fields), the column of each analysis's value, or a negative number.
        lemma_of: gives the model's lemma for a word, and `key_of` what two lemmas must share.
        """
        cdef Py_ssize_t row = 0
        cdef Py_ssize_t field, word
        cdef int entry, column
        cdef float score, top
        cdef list entries
        for word, entries in ambiguous.items():
            predicted = None if self.has_one_lemma(entries) else key_of(lemma_of(word))
            top = -INFINITY
            for entry in entries:
                score = SAME_LEMMA if predicted and key_of(self.lemma(entry)) == predicted else 0
                for field in range(columns.shape[1]):
                    column = columns[self.analysis_of[entry], field]
                    if column >= 0:
                        score += tag_scores[row, column] - tag_scores[row, best_columns[row, field]]
                if score > top:
                    top = score
                    chosen[word] = entry
            row += 1

    def write(self, const int[::1] chosen, list by_analysis, list values, int[:] which):
        """Give each word its chosen entry's value, unless that is empty, in a Column's two lists.

        by_analysis: the value of each analysis, or None to write the entries' lemmas.
        """
        # For each entry or analysis that has been met, 1 more than its place in `values`, or NONE.
        cdef Index places = Index()
        cdef Py_ssize_t word
        cdef int number, place
        for word in range(chosen.shape[0]):
            if chosen[word] == NONE:
                continue
            number = chosen[word] if by_analysis is None else self.analysis_of[chosen[word]]
            place = places.get(number)
            if not place:
                value = self.lemma(number) if by_analysis is None else by_analysis[number]
                if value:
                    values.append(value)
                place = len(values) if value else NONE
                places.put(number, place)
            if place != NONE:
                which[word] = place - 1


cdef Py_ssize_t[::1] line_starts(str text, Py_ssize_t n_lines):
    """Return where each line starts, and last where one more would."""
    if text.count("\n") + 1 != n_lines:
        raise ValueError("The columns of the lexicon differ in length.")
    cdef Py_ssize_t[::1] starts = numpy.zeros(n_lines + 1, dtype=numpy.intp)
    cdef Py_ssize_t place
    cdef Py_ssize_t line = 0
    cdef Py_UCS4 character
    for place, character in enumerate(text):
        if character == "\n":
            line += 1
            starts[line] = place + 1
    starts[n_lines] = len(text) + 1
    return starts


cdef inline uint64_t hash_of(str text) noexcept:
    return hash_span(text, 0, len(text), 0)


cdef inline bint is_capitalised(str text, Py_ssize_t start) noexcept:
    return start < len(text) and (<Py_UCS4>text[start]).isupper()
