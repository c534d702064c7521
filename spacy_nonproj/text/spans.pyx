"""Where a text's words are, which each of the tokenizer's passes takes and gives."""

cimport cython


@cython.final
cdef class WordSpan:
    """The offsets of one word in a text. Between two words there is only whitespace, or nothing.

    is_piece: whether it belongs to one multiword token with the word before it, as *que* does in
        *virumque*.
    """

    def __init__(self, Py_ssize_t start, Py_ssize_t end, bint is_piece=False):
        self.start = start
        self.end = end
        self.is_piece = is_piece

    def __eq__(self, other):
        if not isinstance(other, WordSpan):
            return NotImplemented
        cdef WordSpan span = other
        return self.start == span.start and self.end == span.end and self.is_piece == span.is_piece

    def __repr__(self):
        return f"WordSpan({self.start}, {self.end}, {self.is_piece})"


def forms_of(str text, list spans):
    """Return the words as strings."""
    cdef WordSpan span
    return [text[span.start:span.end] for span in spans]


def words_ending_in(str text, list spans, tuple endings):
    """Return the numbers of the words whose end has one of the endings just before it."""
    cdef list found = []
    cdef Py_ssize_t word
    cdef WordSpan span
    cdef str ending
    for word, span in enumerate(spans):
        if not 0 < span.end <= len(text):
            continue
        for ending in endings:
            if text[span.end - 1] == ending[len(ending) - 1] and text.endswith(ending, 0, span.end):
                found.append(word)
                break
    return found


def impose(str text, list spans, cases):
    """Return the spans, changed so that some stretches of the text are cut as given.

    Each of the `cases`, in the order of the text, is a stretch's offsets: its start, cuts and end.
    What is left of a word that a stretch overlaps does not begin or end with a space.
    """
    cdef list result = []
    cdef list rest = list(spans)
    cdef Py_ssize_t i = 0
    cdef Py_ssize_t first, last
    cdef WordSpan span
    for cuts in cases:
        first = cuts[0]
        last = cuts[len(cuts) - 1]
        while i < len(rest):
            span = rest[i]
            if span.start >= first:
                break
            if span.end > first:
                length = len(text[span.start:first].rstrip())
                result.append(word_span(span.start, span.start + length, span.is_piece))
                break
            result.append(span)
            i += 1
        result.extend(map(WordSpan, cuts, cuts[1:]))
        while i < len(rest) and rest[i].end <= last:
            i += 1
        if i < len(rest) and rest[i].start <= last:
            span = rest[i]
            rest[i] = word_span(span.end - len(text[last:span.end].lstrip()), span.end, False)
    return result + rest[i:] if result else rest


def cut_tokens(str text, list spans):
    """Return `texts`, `has_space`, `blanks` and `pieces`, as a SplitText has them.

    As in spaCy, one space belongs to the word before it. Whatever else lies between two words, or
    at an end of the text, is a blank token.
    """
    cdef list texts = []
    cdef list has_space = []
    cdef list blanks = []
    cdef dict pieces = {}
    # How much of the text is in the tokens so far.
    cdef Py_ssize_t done = 0
    # Where a multiword token would have begun: at which word, which token, and which character.
    cdef Py_ssize_t first_word = 0
    cdef Py_ssize_t first_token = 0
    cdef Py_ssize_t first_offset = 0
    cdef Py_ssize_t word, start, end, following
    cdef Py_ssize_t n_words = len(spans)
    cdef WordSpan span
    cdef bint is_spaced
    for word in range(n_words + 1):
        start = (<WordSpan?>spans[word]).start if word < n_words else len(text)
        if start > done:
            blanks.append(len(texts))
            texts.append(text[done:start])
            has_space.append(False)
        if word == n_words:
            break
        span = spans[word]
        end = span.end
        following = (<WordSpan?>spans[word + 1]).start if word + 1 < n_words else len(text)
        if not 0 <= start <= end <= following <= len(text):
            raise ValueError("The spans are out of order, or outside the text.")
        if span.is_piece:
            pieces[first_token] = (word - first_word + 1, text[first_offset:end])
        else:
            first_word = word
            first_token = len(texts)
            first_offset = start
        is_spaced = end < following and text[end] == " "
        texts.append(text[start:end])
        has_space.append(is_spaced)
        done = end + is_spaced
    return texts, has_space, blanks, pieces
