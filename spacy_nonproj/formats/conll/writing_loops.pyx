"""The loops over every word that writing CoNLL needs."""

from ...syntax.trees.tree import MISSING

# The numbers that ID and HEAD nearly always have, as text.
cdef tuple NUMBERS = tuple(map(str, range(256)))


cpdef str one_field(text):
    """Return the text as a CoNLL field: with no tab or line end in it, and `_` if it is empty."""
    if not text:
        return "_"
    cdef str field = text
    cdef Py_UCS4 character
    for character in field:
        if character in "\t\n\r":
            return field.replace("\t", " ").replace("\n", " ").replace("\r", " ")
    return field


def as_fields(list texts):
    """Return each of the texts as `one_field`."""
    return [one_field(text) for text in texts]


cpdef str number_field(Py_ssize_t number):
    """Return a word's number, or a head, as the columns ID and HEAD have it."""
    if 0 <= number < len(NUMBERS):
        return NUMBERS[number]
    return "_" if number == MISSING else str(number)


def word_rows(list tokens, list heads, list labels, list forms, tags, list misc):
    """Return the CoNLL-U rows of a sentence whose words are some tokens of a longer text.

    heads, labels: with an item for each of the `tokens`.
    forms, misc: fields, with an item for each token of the text.
    tags: four such lists, for LEMMA, UPOS, XPOS and FEATS.
    """
    cdef list lemmas, upos, xpos, feats
    lemmas, upos, xpos, feats = tags
    cdef list rows = []
    cdef Py_ssize_t n_tokens = min(map(len, (forms, lemmas, upos, xpos, feats, misc)))
    cdef Py_ssize_t word, token
    if not len(tokens) == len(heads) == len(labels):
        raise ValueError("Each token needs a head and a label.")
    for word in range(len(tokens)):
        token = tokens[word]
        if not 0 <= token < n_tokens:
            raise IndexError("The text has no such token.")
        rows.append(
            [
                number_field(word + 1),
                forms[token],
                lemmas[token],
                upos[token],
                xpos[token],
                feats[token],
                number_field(heads[word]),
                one_field(labels[word]),
                "_",
                misc[token],
            ]
        )
    return rows


def running_text(list rows, str no_space):
    """Return the text of some `word_rows`.

    A space follows each word whose MISC does not start with `no_space`.
    """
    cdef list parts = []
    cdef str misc
    for _, form, _, _, _, _, _, _, _, misc in rows:
        parts.append(form)
        if not misc.startswith(no_space):
            parts.append(" ")
    return "".join(parts).rstrip(" ")


def join_lines(list lines):
    """Return a sentence's lines as text, with the blank line that ends it.

    A line is a comment, or a list of fields.
    """
    cdef list texts = [line if isinstance(line, str) else "\t".join(line) for line in lines]
    return "\n".join(texts) + "\n\n"
