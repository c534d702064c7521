"""The classifier behind the learned tokenizer. From left to right, it decides each gap in a text.

It works on *letters*. A letter is a character with any accents after it, and a run of whitespace
counts as one letter. A *gap* lies between two letters that are not whitespace, and is one of:

    JOIN    the two are in one word
    SPLIT   a word ends here
    PIECE   a word ends here, inside a multiword token

Rules decide the gaps that a treebank leaves no doubt about. The others go to a multinomial logistic
regression on hashed features, which is trained by AdaGrad (Duchi, Hazan and Singer, 2011):

    score(gap) = sum of weights[hash(feature), gap] over the features, and score(JOIN) = 0

The features look at the letters around the gap, at the word so far, and at whether the treebank has
the words that each choice would make. Their hashes are part of the stored format, so no number in
`features` may change.
"""

cimport cython
from libc.math cimport expf, sqrtf
from libc.stdint cimport uint64_t
from libc.stdlib cimport free, malloc

from ..hashing.features cimport combine
from ..hashing.index cimport Index
from ..spans cimport word_span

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
    PIECE


cdef enum:
    N_FEATURES = 32
    TABLE_ROWS = 1 << 18
    # A row of the table has the weights for SPLIT and for PIECE.
    N_SCORES = 2
    # Blanks at each end of the letters, so that features need no bounds.
    MARGIN = 4
    # A stretch is a run of alphabetic letters. Limits on it and on a token keep the time linear.
    LONGEST_STRETCH = 24
    LONGEST_TOKEN = 500
    # Offsets are C ints.
    LONGEST_TEXT = 1 << 30
    # The features of a gap see so many letters beyond the two that it lies between.
    SIGHT = 2
    MOST_REMEMBERED = 100_000


cdef enum:
    N_CHARACTERS = 0x110000
    ZERO_WIDTH_JOINER = 0x200D
    # Symbols from here on may be parts of an emoji.
    FIRST_PICTOGRAPH = 0x2101
    # A character's description has its Kind in the lowest bits, and its code above them.
    KIND_BITS = 8
    # A character's code leaves so many bits of its hash unused, for the Kind and for sums of codes.
    SPARE_BITS = 16


cdef enum:
    # In training, a text's own words are hidden from the lexicon, as new words would be. For that,
    # the texts are dealt into folds. A string's entry has a bit for each fold where it is a word.
    N_FOLDS = 10
    ALL_FOLDS = (1 << N_FOLDS) - 1
    # Two more bits say that some word begins with the string, and that the treebank has split it.
    IS_PREFIX = 1 << N_FOLDS
    WAS_SPLIT = 2 << N_FOLDS


cdef enum:
    # Features count up to so many letters of the word so far, and of a known word ahead.
    MOST_BEHIND = 6
    MOST_AHEAD = 4
    MOST_AHEAD_ROUGHLY = 3

cdef float LEARN_RATE = 0.25
# AdaGrad's sums of squares start here, which limits the first step on each weight.
FIRST_SQUARE = 0.1
# A smaller error is not worth an update.
cdef double LEAST_ERROR = 0.002
STRETCH_LIMIT = LONGEST_STRETCH


cdef struct Letter:
    uint64_t code  # the sum of its characters' codes
    int kind
    int start  # its offsets in the text
    int end
    int gold  # in training, the right Gap before it


@cython.final
cdef class Letters:
    """A text's letters. They run from `items[MARGIN]` up to `items[end]`."""

    cdef Letter* items
    cdef int end
    cdef int fold

    def __dealloc__(self):
        free(self.items)


@cython.final
cdef class GapClassifier:
    """Splits texts into words.

    describe: a function that gives a character's code and Kind. Its answers are remembered.
    joins_spaces: whether a word may have a space in it.
    weights: shape (TABLE_ROWS, N_SCORES). They must not change once a text has been split.
    uncut: the `inner_key` of each word whose inner gaps were all found to be JOIN.
    """

    cdef object describe
    cdef uint64_t[::1] descriptions
    cdef Index lexicon
    cdef float[:, ::1] table
    cdef readonly object weights
    cdef bint joins_spaces, lexicon_has_blanks
    cdef Index uncut

    def __cinit__(self, describe, bint joins_spaces):
        self.describe = describe
        self.joins_spaces = joins_spaces
        self.lexicon = Index()
        self.uncut = Index()
        self.descriptions = numpy.zeros(N_CHARACTERS, dtype="uint64")
        self.table = self.weights = numpy.zeros((TABLE_ROWS, N_SCORES), dtype="float32")

    cdef Letters read(self, str text):
        """Group a text's characters into letters. Invisible characters belong to none."""
        if len(text) >= LONGEST_TEXT:
            raise ValueError("The text is too long.")
        cdef Letters letters = Letters()
        cdef Letter* items = <Letter*>malloc((len(text) + 2 * MARGIN) * sizeof(Letter))
        if not items:
            raise MemoryError()
        letters.items = items
        cdef int count = MARGIN
        cdef int offset = -1
        cdef int kind, i
        cdef uint64_t description
        cdef Letter* last
        cdef Py_UCS4 character
        # Whether the last character was a joiner that binds the parts of an emoji.
        cdef bint is_joined = False
        for i in range(MARGIN):
            items[i] = Letter(0, BLANK, 0, 0, SPLIT)
        for character in text:
            offset += 1
            last = &items[count - 1]
            description = self.descriptions[character]
            if not description:
                code, kind = self.describe(character)
                description = self.descriptions[character] = code << KIND_BITS | kind
            kind = description & ((1 << KIND_BITS) - 1)
            if kind == INVISIBLE:
                is_joined = character == ZERO_WIDTH_JOINER and last.kind == LONE_MARK
            elif kind == BLANK and last.kind == BLANK:
                last.end = offset + 1
            elif (
                (kind == ACCENT or (is_joined and is_pictograph(character, kind)))
                and last.kind != BLANK
                and offset - last.start < LONGEST_STRETCH
            ):
                last.code += description >> KIND_BITS
                last.end = offset + 1
                is_joined = False
            else:
                kind = CASELESS if kind == ACCENT else kind
                items[count] = Letter(description >> KIND_BITS, kind, offset, offset + 1, JOIN)
                count += 1
                is_joined = False
        for i in range(MARGIN):
            items[count + i] = Letter(0, BLANK, 0, 0, SPLIT)
        letters.end = count
        return letters

    def add_words(self, words, int fold=0):
        """Add words to the lexicon, as words of one fold of the training data."""
        cdef Letters letters
        cdef uint64_t key
        cdef int i
        for word in words:
            letters = self.read(word)
            key = 0
            for i in range(MARGIN, letters.end):
                key = combine(key, letters.items[i].code)
                self.lexicon_has_blanks |= letters.items[i].kind == BLANK
                self.lexicon.put(key, self.lexicon.get(key) | IS_PREFIX)
            self.lexicon.put(key, self.lexicon.get(key) | 1 << fold % N_FOLDS)

    def add_split_words(self, words):
        """Note strings that the treebank ever splits, so that their gaps are always classified."""
        cdef Letters letters
        cdef uint64_t key
        for word in words:
            letters = self.read(word)
            key = span_key(letters.items, MARGIN, letters.end)
            self.lexicon.put(key, self.lexicon.get(key) | WAS_SPLIT)

    def train(self, texts, gaps, order):
        """Learn the weights. The words of text i must have been added as those of fold i.

        gaps: for each text, the Gap before each word, by the offset at which the word starts.
        order: the numbers of the texts to learn from, one after another.
        """
        cdef float[:, ::1] squares = numpy.full_like(self.weights, FIRST_SQUARE)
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
            self.decide(letters, ALL_FOLDS & ~(1 << letters.fold), &squares[0, 0], None, None)

    def split(self, str text):
        """Return a WordSpan for each word."""
        cdef list spans = []
        if self.uncut.size > MOST_REMEMBERED:
            self.uncut = Index()
        self.decide(self.read(text), ALL_FOLDS, NULL, text, spans)
        return spans

    cdef int decide(
        self, Letters letters, int folds, float* squares, str text, list spans
    ) except -1:
        """Decide each gap in turn. The lexicon counts as having only the words of `folds`.

        In training, `squares` is AdaGrad's state, and there is no `text` and no `spans`.
        """
        cdef Letter* at = letters.items
        # The word so far runs from `first` to `left`, and `word` is its key. The gap to decide is
        # between `left` and `right`, which have at most one blank between them.
        cdef int first = MARGIN
        cdef int left = MARGIN
        cdef int right, gap
        cdef uint64_t word = 0
        cdef int gap_before = SPLIT
        cdef bint has_blank
        while left < letters.end:
            if left == first:
                left = self.trusted_end(at, first, folds) - 1
                word = span_key(at, first, left)
            elif left == first + 1 and not squares:
                left = self.past_inner_gaps(at, first, folds)
                word = span_key(at, first, left)
            word = combine(word, at[left].code)
            has_blank = at[left + 1].kind == BLANK
            right = left + 1 + has_blank
            if right >= letters.end or at[right].end - at[first].start > LONGEST_TOKEN:
                gap = SPLIT
            elif has_blank and not (
                self.joins_spaces and (text is None or is_one_space(text, at[left + 1]))
            ):
                gap = SPLIT
            elif at[left].kind == LONE_MARK or at[right].kind == LONE_MARK:
                gap = JOIN if not has_blank and is_bound(at, left, right) else SPLIT
            else:
                gap = self.classify(at, first, left, right, word, folds, squares)
            if gap != JOIN:
                if spans is not None:
                    spans.append(word_span(at[first].start, at[left].end, gap_before == PIECE))
                first = right
                gap_before = gap
            elif has_blank:
                word = combine(word, 0)
            left = right
        return 0

    cdef inline int trusted_end(self, const Letter* at, int first, int folds) noexcept nogil:
        """Return how far a word that starts at `first` surely runs, with no need to classify.

        That is to the end of its stretch, if the treebank has that as a word and never splits it.
        """
        cdef int end = stretch_end(at, first)
        if is_alphabetic(at[end].kind) or is_alphabetic(at[first - 1].kind):
            return first + 1
        cdef int flags = self.lexicon.get(span_key(at, first, end))
        return end if flags & folds and not flags & WAS_SPLIT else first + 1

    cdef int past_inner_gaps(self, const Letter* at, int first, int folds) except -1:
        """Return the letter to go on from, in a word whose first two letters are joined.

        The inner gaps of a stretch before a blank see no other word. So if they are all JOIN, as
        they mostly are, that is remembered.
        """
        cdef int end = stretch_end(at, first)
        cdef int left = first + 1
        if (
            end - SIGHT <= left
            or at[end].kind != BLANK
            or at[end].start - at[first].start > LONGEST_TOKEN
            or self.lexicon_has_blanks
        ):
            return left
        cdef uint64_t key = inner_key(at, first, end)
        if self.uncut.get(key):
            return end - SIGHT
        cdef uint64_t word = span_key(at, first, left)
        while left < end - SIGHT:
            word = combine(word, at[left].code)
            if self.classify(at, first, left, left + 1, word, folds, NULL) != JOIN:
                return left
            left += 1
        self.uncut.put(key, True)
        return left

    cdef inline int longest_known(
        self, const Letter* at, uint64_t key, int start, int folds
    ) noexcept nogil:
        """Return the most letters from `start` on that make a known word, after those in `key`."""
        cdef int i = start
        cdef int longest = 0
        cdef int flags = IS_PREFIX
        # Only the margin has two blanks in a row.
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
        """Fill `out` with the N_FEATURES values of a gap. The arguments are those of `decide`."""
        # The two letters on each side of the gap: a b | c d.
        cdef uint64_t a = at[left - 1].code
        cdef uint64_t b = at[left].code
        cdef uint64_t c = at[right].code
        cdef uint64_t d = at[right + 1].code
        cdef uint64_t ab = combine(a, b)
        cdef uint64_t cd = combine(c, d)
        out[0] = a
        out[1] = b
        out[2] = c
        out[3] = d
        out[4] = b == c
        out[5] = ab
        out[6] = combine(b, c)
        out[7] = cd
        out[8] = combine(ab, at[left - 2].code)
        out[9] = combine(ab, c)
        out[10] = combine(cd, b)
        out[11] = combine(cd, at[right + 2].code)
        out[12] = combine(ab, cd)

        # The Kinds of the letters, and the shape of the word so far.
        cdef int left_kind = at[left].kind
        cdef int right_kind = at[right].kind
        cdef int kinds_before = pack(at[left - 1].kind, left_kind, 4)
        cdef int kinds_after = pack(pack(right_kind, at[right + 1].kind, 4), at[right + 2].kind, 4)
        cdef int length = min(left + 1 - first, <int>MOST_BEHIND)
        cdef int shape = pack(pack(length, at[first].kind, 4), left_kind, 4)
        out[13] = pack(left_kind, right_kind, 4)
        out[14] = pack(kinds_before, kinds_after, 12)
        out[15] = combine(c, pack(left_kind, kinds_after, 12))
        out[16] = combine(b, pack(kinds_before, right_kind, 4))
        out[17] = combine(combine(c, shape), kinds_after)
        out[30] = combine(c, pack(left_kind, at[right + 1].kind == BLANK, 1))

        # The word so far, and the stretches of alphabetic letters on each side of the gap.
        cdef int start = stretch_start(at, left, first)
        cdef int end = stretch_end(at, right)
        cdef uint64_t behind = span_key(at, start, left + 1)
        cdef uint64_t ahead = span_key(at, right, end)
        cdef int initials = pack(at[start].kind, right_kind, 4)
        cdef int n_non_letters = 0
        cdef int i
        for i in range(max(first, left - LONGEST_STRETCH), left):
            n_non_letters += not is_alphabetic(at[i].kind)
        out[18] = combine(word, c)
        out[19] = combine(behind, right_kind)
        out[20] = combine(ahead, left_kind)
        out[21] = combine(ahead, b)
        out[22] = combine(ahead, ab)
        out[23] = combine(ahead, behind)
        out[29] = combine(combine(n_non_letters, at[first].kind), initials)

        # What the lexicon says: whether the word so far is known, by how many letters it could grow
        # and still be, and how long a known word starts after the gap, or one letter later.
        cdef bint is_known = self.lexicon.get(word) & folds != 0
        cdef int growth = self.longest_known(at, word, left + 1, folds)
        cdef int next_word = self.longest_known(at, 0, right, folds)
        cdef int later_word = self.longest_known(at, 0, right + 1, folds)
        cdef int evidence = pack(pack(left + 1 + growth >= end, growth > 0, 1), is_known, 1)
        cdef int lengths = pack(min(next_word, <int>MOST_AHEAD), min(growth, <int>MOST_AHEAD), 3)
        cdef int rough_lengths = pack(
            min(next_word, <int>MOST_AHEAD_ROUGHLY), min(later_word, <int>MOST_AHEAD_ROUGHLY), 2
        )
        out[24] = combine(ahead, evidence)
        out[25] = combine(evidence, pack(length, right_kind, 4))
        out[26] = combine(evidence, pack(lengths, length, 3))
        out[27] = combine(pack(evidence, right + next_word >= end, 1), initials)
        out[28] = combine(c, pack(length, evidence, 4))
        out[31] = combine(evidence, rough_lengths)

    cdef int classify(
        self, const Letter* at, int first, int left, int right, uint64_t word, int folds,
        float* squares,
    ) noexcept nogil:
        """Return the Gap that scores best. Given `squares`, learn the gold Gap, and return that."""
        cdef uint64_t places[N_FEATURES]
        cdef float scores[N_SCORES]
        cdef float* weights = &self.table[0, 0]
        cdef bint has_blank = right > left + 1
        cdef float top, total, error
        cdef int i, k
        self.features(at, first, left, right, word, folds, places)
        # A gap with a blank in it has weights of its own.
        for i in range(N_FEATURES):
            places[i] = N_SCORES * (combine(places[i], pack(i, has_blank, 1)) % TABLE_ROWS)
        scores[0] = scores[1] = 0
        for i in range(N_FEATURES):
            scores[0] += weights[places[i]]
            scores[1] += weights[places[i] + 1]
        top = max(<float>0, scores[0], scores[1])
        if not squares:
            if top == 0:
                return JOIN
            return PIECE if scores[1] > scores[0] and not has_blank else SPLIT
        total = expf(-top) + expf(scores[0] - top) + expf(scores[1] - top)
        for k in range(N_SCORES):
            error = expf(scores[k] - top) / total - (at[right].gold == SPLIT + k)
            if abs(error) > LEAST_ERROR:
                for i in range(N_FEATURES):
                    squares[places[i] + k] += error * error
                    weights[places[i] + k] -= LEARN_RATE * error / sqrtf(squares[places[i] + k])
        return at[right].gold


cdef inline int pack(int high, int low, int low_bits) noexcept nogil:
    """Join two small numbers into one. `low` must fit in `low_bits`, as a Kind does in 4."""
    return (high << low_bits) + low


cdef inline bint is_alphabetic(int kind) noexcept nogil:
    return LOWER <= kind <= CASELESS


cdef inline bint is_pictograph(Py_UCS4 character, int kind) noexcept nogil:
    return kind == LONE_MARK and character >= FIRST_PICTOGRAPH


cdef inline bint is_one_space(str text, Letter blank) noexcept:
    """Whether a blank is one plain space, which is the only kind that may be inside a word."""
    return blank.end == blank.start + 1 and text[blank.start] == " "


cdef inline bint is_bound(const Letter* at, int left, int right) noexcept nogil:
    """Whether a lone mark stays with its neighbour: in a row of dots or hyphens, or in a number."""
    if at[left].kind == at[right].kind:
        return at[left].code == at[right].code and at[left].code in (DOT, HYPHEN)
    cdef int mark = left if at[left].kind == LONE_MARK else right
    return at[mark - 1].kind == at[mark + 1].kind == DIGIT and at[mark].code in (DOT, COMMA)


cdef inline int stretch_end(const Letter* at, int start) noexcept nogil:
    """Return the end of the stretch from `start` on. A non-alphabetic letter stands alone."""
    cdef int end = start + 1
    if is_alphabetic(at[start].kind):
        while is_alphabetic(at[end].kind) and end - start < LONGEST_STRETCH:
            end += 1
    return end


cdef inline int stretch_start(const Letter* at, int last, int limit) noexcept nogil:
    """Return the start of the stretch that runs up to `last`, but not one before `limit`."""
    cdef int start = last
    while start > limit and is_alphabetic(at[start - 1].kind) and last - start < LONGEST_STRETCH:
        start -= 1
    return start


cdef inline uint64_t span_key(const Letter* at, int start, int end) noexcept nogil:
    """Return the hash of some letters, which is their key in the lexicon."""
    cdef uint64_t key = 0
    cdef int i
    for i in range(start, end):
        key = combine(key, at[i].code)
    return key


cdef inline uint64_t inner_key(const Letter* at, int first, int end) noexcept nogil:
    """Return the hash of all that a stretch's inner gaps see: it, and the letter before it."""
    cdef uint64_t key = 0
    cdef int i
    for i in range(first - 1, end):
        key = combine(key, at[i].code << KIND_BITS | at[i].kind)
    return key


def character_code(Py_UCS4 character):
    """Return the number that stands for a character in features."""
    return combine(0, character) >> SPARE_BITS


cdef uint64_t DOT = character_code(".")
cdef uint64_t COMMA = character_code(",")
cdef uint64_t HYPHEN = character_code("-")
