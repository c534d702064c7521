"""Docs whose tokens are the model's words, for an encoder that is not ours."""

from collections.abc import Sequence

import numpy
from numpy import ndarray
from spacy.tokens import Doc

from ...model.words import Words
from .arrays import token_array

# What an encoder may read of a token, apart from its text and its sentence.
COPIED = (
    "NORM",
    "LEMMA",
    "POS",
    "TAG",
    "MORPH",
    "DEP",
    "ENT_IOB",
    "ENT_TYPE",
    "ENT_ID",
    "ENT_KB_ID",
)


def docs_of_words(docs: Sequence[Doc], words: Words) -> list[Doc]:
    """Return the Docs without their hidden tokens, and with the words as the model spells them."""
    edges = words.passage_edges()
    texts = [words.readings[i].clean for i in words.types.tolist()]
    return [
        _copy_of(doc, words.tokens[first:end] - offset, texts[first:end], words.presets[first:end])
        for doc, offset, first, end in zip(docs, words.batch.passage_starts, edges, edges[1:])
    ]


def _copy_of(doc: Doc, kept: ndarray, texts: list[str], presets: ndarray) -> Doc:
    """Return a Doc of the `kept` tokens with new texts, or the Doc itself if nothing changes."""
    tokens = [doc[i] for i in kept.tolist()]
    is_same = [token.text == text for token, text in zip(tokens, texts)]
    if len(kept) == len(doc) and all(is_same):
        return doc
    following = [*kept[1:].tolist(), len(doc)]
    spaces = [bool(t.whitespace_) or t.i + 1 != after for t, after in zip(tokens, following)]
    texts = [text or token.text for token, text in zip(tokens, texts)]
    copied = Doc(doc.vocab, words=texts, spaces=spaces)
    array = numpy.column_stack([token_array([doc], COPIED)[kept], presets.astype("uint64")])
    # A word whose text has changed takes the NORM of its new text.
    array[:, COPIED.index("NORM")] *= numpy.array(is_same, dtype=bool)
    return copied.from_array([*COPIED, "SENT_START"], array) if tokens else copied
