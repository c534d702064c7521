"""The classifier behind the learned tokenizer. From left to right, it decides each gap in a text.

It works on letters: a character with any accents after it. A run of whitespace counts as one
letter. Its features are hashed, and so are part of the stored format.
"""

cimport cython
from libc.math cimport expf, sqrtf
from libc.stdint cimport uint64_t
from libc.stdlib cimport free, malloc

from .hashing.features cimport combine
from .hashing.index cimport Index

import numpy


cpdef enum Kind:
    BLANK = 1
    INVISIBLE
    ACCENT
    LOWER
    UPPER
    CASELESS
    DIGIT
    INNER_MARK  # the treebank has it inside words
    LONE_MARK  # it never has, so the mark is always split from letters


cpdef enum Gap:
    JOIN
    SPLIT
    PIECE  # between two words of one multiword token


cdef enum:
    N_FEATURES = 32
    TABLE_ROWS = 1 << 18
    MARGIN = 4  # blanks at each end of the letters, so that features need no bounds
    LONGEST_STRETCH = 24
    LONGEST_TOKEN = 500
    ZERO_WIDTH_JOINER = 0x200D
    # The lexicon has a bit for each fold of the training data that holds a word, and two more.
    N_FOLDS = 10
    ALL_FOLDS = (1 << N_FOLDS) - 1
    IS_PREFIX = 1 << N_FOLDS
    WAS_SPLIT = 2 << N_FOLDS

cdef float LEARN_RATE = 0.25


cdef struct Letter:
    uint64_t code
    int kind
    int start
    int end
    int gold  # the gap before it, in training


@cython.final
cdef class Letters:
    cdef Letter* items
    cdef int end
    cdef int fold

    def __dealloc__(self):
        free(self.items)


@cython.final
cdef class GapClassifier:
    """`describe` gives a character's code and Kind. A letter's code is the sum of its parts'."""

    cdef object describe
    cdef uint64_t[::1] described
    cdef Index lexicon
    cdef float[:, ::1] table
    cdef readonly object weights
    cdef bint joins_spaces

    def __cinit__(self, describe, bint joins_spaces):
        self.describe, self.joins_spaces, self.lexicon = describe, joins_spaces, Index()
        self.described = numpy.zeros(0x110000, dtype="uint64")
        self.table = self.weights = numpy.zeros((TABLE_ROWS, 2), dtype="float32")

    cdef Letters read(self, str text):
        if len(text) >= 2 ** 30:
            raise ValueError("The text is too long.")
        cdef Letters letters = Letters()
        cdef Letter* items = <Letter*>malloc((len(text) + 2 * MARGIN) * sizeof(Letter))
        if not items:
            raise MemoryError()
        letters.items = items
        cdef int n = MARGIN, i = -1, kind
        cdef uint64_t description
        cdef Py_UCS4 character
        cdef bint is_joined = False
        for kind in range(MARGIN):
            items[kind] = Letter(0, BLANK, 0, 0, SPLIT)
        for character in text:
            i += 1
            description = self.described[character]
            if not description:
                code, kind = self.describe(character)
                description = self.described[character] = code << 8 | kind
            kind = description & 255
            if kind == INVISIBLE:
                # It binds the parts of an emoji.
                is_joined = character == ZERO_WIDTH_JOINER and items[n - 1].kind == LONE_MARK
            elif kind == BLANK and items[n - 1].kind == BLANK:
                items[n - 1].end = i + 1
            elif (
                (kind == ACCENT or (is_joined and kind == LONE_MARK and character > 0x2100))
                and items[n - 1].kind != BLANK
                and i - items[n - 1].start < LONGEST_STRETCH
            ):
                items[n - 1].code += description >> 8
                items[n - 1].end, is_joined = i + 1, False
            else:
                kind = CASELESS if kind == ACCENT else kind
                items[n] = Letter(description >> 8, kind, i, i + 1, JOIN)
                n, is_joined = n + 1, False
        for i in range(MARGIN):
            items[n + i] = Letter(0, BLANK, 0, 0, SPLIT)
        letters.end = n
        return letters

    def add_words(self, words, int fold=0):
        cdef Letters letters
        cdef uint64_t key
        cdef int i
        for word in words:
            letters, key = self.read(word), 0
            for i in range(MARGIN, letters.end):
                key = combine(key, letters.items[i].code)
                self.lexicon.put(key, self.lexicon.get(key) | IS_PREFIX)
            self.lexicon.put(key, self.lexicon.get(key) | 1 << fold % N_FOLDS)

    def add_split_words(self, words):
        """Strings that the treebank splits at least once, so that they are never taken on trust."""
        cdef Letters letters
        cdef uint64_t key
        for word in words:
            letters = self.read(word)
            key = span_key(letters.items, MARGIN, letters.end)
            self.lexicon.put(key, self.lexicon.get(key) | WAS_SPLIT)

    def train(self, texts, gaps, order):
        """Logistic regression by AdaGrad. `gaps` has a dict for each text, from offsets to Gaps.

        Text i counts as fold i, whose own words are hidden from it as new words would be.
        """
        cdef float[:, ::1] squares = numpy.full((TABLE_ROWS, 2), 0.1, dtype="float32")
        cdef list prepared = []
        cdef Letters letters
        cdef int i
        for number, (text, gold) in enumerate(zip(texts, gaps)):
            letters = self.read(text)
            letters.fold = number % N_FOLDS
            for i in range(MARGIN, letters.end):
                letters.items[i].gold = gold.get(letters.items[i].start, JOIN)
            prepared.append(letters)
        for number in order:
            letters = prepared[number]
            self.decide(letters, ALL_FOLDS & ~(1 << letters.fold), &squares[0, 0], None)

    def split(self, str text):
        """Start, end and the Gap before it, for each word in turn, in one flat list."""
        cdef list spans = []
        self.decide(self.read(text), ALL_FOLDS, NULL, text, spans)
        return spans

    cdef int decide(
        self, Letters letters, int folds, float* squares, str text, list spans=None
    ) except -1:
        cdef Letter* at = letters.items
        cdef int first = MARGIN, left = MARGIN, right, gap, before = SPLIT
        cdef uint64_t word = 0
        while left < letters.end:
            if left == first:
                left = self.trusted_end(at, first, folds) - 1
                word = span_key(at, first, left)
            word = combine(word, at[left].code)
            right = left + 1 + (at[left + 1].kind == BLANK)
            if right >= letters.end or at[right].end - at[first].start > LONGEST_TOKEN:
                gap = SPLIT
            elif right > left + 1 and not (
                self.joins_spaces and (text is None or is_one_space(text, at[left + 1]))
            ):
                gap = SPLIT
            elif at[left].kind == LONE_MARK or at[right].kind == LONE_MARK:
                gap = JOIN if is_bound(at, left, right) else SPLIT
            else:
                gap = self.classify(at, first, left, right, word, folds, squares)
            if gap != JOIN:
                if spans is not None:
                    spans.append(at[first].start)
                    spans.append(at[left].end)
                    spans.append(before)
                first, before = right, gap
            elif right > left + 1:
                word = combine(word, 0)
            left = right
        return 0

    cdef inline int trusted_end(self, const Letter* at, int first, int folds) noexcept nogil:
        """Past a stretch of letters that the treebank only ever has whole, or else past one."""
        cdef int end = stretch_end(at, first), flags
        if is_alphabetic(at[end].kind) or is_alphabetic(at[first - 1].kind):
            return first + 1
        flags = self.lexicon.get(span_key(at, first, end))
        return end if flags & folds and not flags & WAS_SPLIT else first + 1

    cdef inline int longest_known(
        self, const Letter* at, uint64_t key, int start, int folds
    ) noexcept nogil:
        """How many letters from `start` on make the longest known word, after those in `key`."""
        cdef int i = start, longest = 0, flags = IS_PREFIX
        while flags & IS_PREFIX and not at[i].kind == at[i + 1].kind == BLANK:
            key = combine(key, at[i].code)
            flags = self.lexicon.get(key)
            i += 1
            if flags & folds:
                longest = i - start
        return longest

    cdef void features(
        self, const Letter* at, int first, int left, int right, uint64_t word, int folds,
        uint64_t* out,
    ) noexcept nogil:
        cdef uint64_t a = at[left - 1].code, b = at[left].code
        cdef uint64_t c = at[right].code, d = at[right + 1].code
        cdef uint64_t ab = combine(a, b), cd = combine(c, d)
        cdef int end = stretch_end(at, right), start = stretch_start(at, left, first)
        cdef uint64_t ahead = span_key(at, right, end), behind = span_key(at, start, left + 1)
        cdef int length = min(left + 1 - first, 6), is_known = self.lexicon.get(word) & folds != 0
        cdef int longer = self.longest_known(at, word, left + 1, folds)
        cdef int following = self.longest_known(at, 0, right, folds)
        cdef int kinds_before = 16 * at[left - 1].kind + at[left].kind
        cdef int kinds_after = 256 * at[right].kind + 16 * at[right + 1].kind + at[right + 2].kind
        cdef int shape = 256 * length + 16 * at[first].kind + at[left].kind
        cdef int evidence = is_known + 2 * (longer > 0) + 4 * (left + 1 + longer >= end)
        cdef int initials = 16 * at[start].kind + at[right].kind
        cdef int after_next = self.longest_known(at, 0, right + 1, folds)
        cdef int n_parts = 0, i
        for i in range(max(first, left - LONGEST_STRETCH), left):
            n_parts += not is_alphabetic(at[i].kind)
        out[0], out[1], out[2], out[3], out[4] = a, b, c, d, b == c
        out[5], out[6], out[7] = ab, combine(b, c), cd
        out[8], out[9] = combine(ab, at[left - 2].code), combine(ab, c)
        out[10], out[11], out[12] = combine(cd, b), combine(cd, at[right + 2].code), combine(ab, cd)
        out[13] = 16 * at[left].kind + at[right].kind
        out[14] = 4096 * kinds_before + kinds_after
        out[15] = combine(c, 4096 * at[left].kind + kinds_after)
        out[16] = combine(b, 16 * kinds_before + at[right].kind)
        out[17] = combine(combine(c, shape), kinds_after)
        out[18] = combine(word, c)
        out[19], out[20] = combine(behind, at[right].kind), combine(ahead, at[left].kind)
        out[21], out[22], out[23] = combine(ahead, b), combine(ahead, ab), combine(ahead, behind)
        out[24] = combine(ahead, evidence)
        out[25] = combine(evidence, 16 * length + at[right].kind)
        out[26] = combine(evidence, 64 * min(following, 4) + 8 * min(longer, 4) + length)
        out[27] = combine(2 * evidence + (right + following >= end), initials)
        out[28] = combine(c, 16 * length + evidence)
        out[29] = combine(combine(n_parts, at[first].kind), initials)
        out[30] = combine(c, 2 * at[left].kind + (at[right + 1].kind == BLANK))
        out[31] = combine(evidence, 4 * min(following, 3) + min(after_next, 3))

    cdef int classify(
        self, const Letter* at, int first, int left, int right, uint64_t word, int folds,
        float* squares,
    ) noexcept nogil:
        """Joining scores 0. Given `squares`, it learns from the gold Gap, and gives that."""
        cdef uint64_t rows[N_FEATURES]
        cdef float scores[2]
        cdef float* weights = &self.table[0, 0]
        cdef float top, total, error
        cdef int i, k
        self.features(at, first, left, right, word, folds, rows)
        scores[0] = scores[1] = 0
        for i in range(N_FEATURES):
            rows[i] = 2 * (combine(rows[i], 2 * i + (right > left + 1)) % TABLE_ROWS)
        for i in range(N_FEATURES):
            scores[0] += weights[rows[i]]
            scores[1] += weights[rows[i] + 1]
        top = max(<float>0, scores[0], scores[1])
        if not squares:
            if top == 0:
                return JOIN
            return PIECE if scores[1] > scores[0] and right == left + 1 else SPLIT
        total = expf(-top) + expf(scores[0] - top) + expf(scores[1] - top)
        for k in range(2):
            error = expf(scores[k] - top) / total - (at[right].gold == k + 1)
            for i in range(N_FEATURES if abs(error) > 0.002 else 0):
                squares[rows[i] + k] += error * error
                weights[rows[i] + k] -= LEARN_RATE * error / sqrtf(squares[rows[i] + k])
        return at[right].gold


cdef inline bint is_alphabetic(int kind) noexcept nogil:
    return LOWER <= kind <= CASELESS


cdef inline bint is_one_space(str text, Letter blank) noexcept:
    return blank.end == blank.start + 1 and text[blank.start] == " "


cdef inline bint is_bound(const Letter* at, int left, int right) noexcept nogil:
    """Whether a lone mark stays with its neighbour: in a row of dots, or inside a number."""
    if right > left + 1:
        return False
    if at[left].kind == at[right].kind:
        return at[left].code == at[right].code and at[left].code in (DOT, HYPHEN)
    cdef int mark = left if at[left].kind == LONE_MARK else right
    return at[mark - 1].kind == at[mark + 1].kind == DIGIT and at[mark].code in (DOT, COMMA)


cdef inline int stretch_end(const Letter* at, int start) noexcept nogil:
    """The end of the alphabetic letters from `start` on, or of that one if it is something else."""
    cdef int end = start + 1
    if is_alphabetic(at[start].kind):
        while is_alphabetic(at[end].kind) and end - start < LONGEST_STRETCH:
            end += 1
    return end


cdef inline int stretch_start(const Letter* at, int last, int limit) noexcept nogil:
    cdef int start = last
    while start > limit and is_alphabetic(at[start - 1].kind) and last - start < LONGEST_STRETCH:
        start -= 1
    return start


cdef inline uint64_t span_key(const Letter* at, int start, int end) noexcept nogil:
    cdef uint64_t key = 0
    cdef int i
    for i in range(start, end):
        key = combine(key, at[i].code)
    return key


def character_code(Py_UCS4 character):
    return combine(0, character) >> 16


cdef uint64_t DOT = character_code("."), COMMA = character_code(","), HYPHEN = character_code("-")
