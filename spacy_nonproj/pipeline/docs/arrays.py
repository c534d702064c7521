"""Arrays with a row for each token of a batch, its Docs laid end to end."""

from collections.abc import Iterator, Sequence

import numpy
from numpy import ndarray
from spacy.tokens import Doc
from spacy.vocab import Vocab


def token_array(docs: Sequence[Doc], attrs: Sequence[int | str]) -> ndarray:
    """Shape (tokens, attrs)."""
    names = list(attrs)
    arrays = [doc.to_array(names) for doc in docs] or [numpy.zeros(0, dtype="uint64")]
    return (numpy.concatenate(arrays) if len(arrays) > 1 else arrays[0]).reshape(-1, len(names))


def split_rows(rows: ndarray, docs: Sequence[Doc]) -> list[ndarray]:
    parts, start = [], 0
    for doc in docs:
        parts.append(rows[start : start + len(doc)])
        start += len(doc)
    return parts


def group_by_size(sizes: Sequence[int], limit: int) -> Iterator[tuple[slice, slice]]:
    """Runs of items of about `limit` rows: the slice of items, and the slice of their rows."""
    first = first_row = row = 0
    for i, size in enumerate(sizes, 1):
        row += size
        if row - first_row >= limit or i == len(sizes):
            yield slice(first, i), slice(first_row, row)
            first, first_row = i, row


def run_lengths(starts: ndarray) -> list[int]:
    """The lengths of the runs that begin at each True."""
    edges = starts.nonzero()[0].tolist()
    return [end - start for start, end in zip(edges, [*edges[1:], len(starts)])]


def vocabs_of(docs: Sequence[Doc]) -> list[Vocab]:
    """Usually one, but it need not be the parser's, and each Doc may have its own."""
    return list({id(doc.vocab): doc.vocab for doc in docs}.values())


def string_of(key: int, vocabs: Sequence[Vocab]) -> str:
    for vocab in vocabs[:-1]:
        if key in vocab.strings:
            return vocab.strings[key]
    return vocabs[-1].strings[key]
