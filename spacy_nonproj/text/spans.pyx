"""The loops over the spans of all of a text's words."""

from .gaps import Gap

cdef int PIECE = Gap.PIECE


def words_ending_in(str text, list spans, tuple endings):
    """Return the numbers of the words whose end has one of the endings just before it."""
    cdef list found = []
    cdef Py_ssize_t word, end
    cdef str ending
    for word in range(len(spans) // 3):
        end = spans[3 * word + 1]
        if not 0 < end <= len(text):
            continue
        for ending in endings:
            if text[end - 1] == ending[len(ending) - 1] and text.endswith(ending, 0, end):
                found.append(word)
                break
    return found


def cut_tokens(str text, list spans):
    """Return `texts`, `has_space`, `blanks` and `pieces`, as a SplitText has them.

    spans: the start, the end and the Gap before it for each word in turn.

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
    cdef Py_ssize_t n_words = len(spans) // 3
    cdef bint is_spaced
    for word in range(n_words + 1):
        start = spans[3 * word] if word < n_words else len(text)
        if start > done:
            blanks.append(len(texts))
            texts.append(text[done:start])
            has_space.append(False)
        if word == n_words:
            break
        end = spans[3 * word + 1]
        following = spans[3 * word + 3] if word + 1 < n_words else len(text)
        if not 0 <= start <= end <= following <= len(text):
            raise ValueError("The spans are out of order, or outside the text.")
        if spans[3 * word + 2] == PIECE:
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
