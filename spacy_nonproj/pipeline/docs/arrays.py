"""Arrays with a row for each token of some Docs, which are laid end to end."""

from collections.abc import Callable, Sequence

import numpy
from numpy import ndarray
from spacy.tokens import Doc
from spacy.vocab import Vocab


def token_array(docs: Sequence[Doc], attrs: Sequence[int | str]) -> ndarray:
    """Return spaCy's integers for some attributes, in shape (tokens, attrs)."""
    names = list(attrs)
    arrays = [doc.to_array(names) for doc in docs] or [numpy.zeros(0, dtype="uint64")]
    return (numpy.concatenate(arrays) if len(arrays) > 1 else arrays[0]).reshape(-1, len(names))


def split_rows(rows: ndarray, docs: Sequence[Doc]) -> list[ndarray]:
    """Cut an array into the rows of each Doc."""
    parts = []
    start = 0
    for doc in docs:
        parts.append(rows[start : start + len(doc)])
        start += len(doc)
    return parts


def vocabs_of(docs: Sequence[Doc]) -> list[Vocab]:
    """Return the Docs' distinct vocabularies. There is usually one, but each may have its own."""
    return list({id(doc.vocab): doc.vocab for doc in docs}.values())


def string_finder(vocabs: Sequence[Vocab]) -> Callable[[int], str]:
    """Return a function that gives the string for a key, from whichever vocabulary has it."""
    if len(vocabs) == 1:
        return vocabs[0].strings.__getitem__
    return lambda key: next((v for v in vocabs if key in v.strings), vocabs[-1]).strings[key]
