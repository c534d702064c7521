"""The words of a batch of Docs: their tokens, less the whitespace that the model never sees."""

from collections.abc import Iterator, Sequence

import numpy
from numpy import ndarray
from spacy.attrs import IS_SPACE, SENT_START
from spacy.tokens import Doc


def token_array(docs: Sequence[Doc], attrs: Sequence[int | str]) -> ndarray:
    """Shape (tokens, attrs), the Docs end to end."""
    names = list(attrs)
    arrays = [doc.to_array(names).reshape(-1, len(names)) for doc in docs]
    return numpy.concatenate(arrays) if arrays else numpy.zeros((0, len(names)), dtype="uint64")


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


def run_lengths(starts: ndarray) -> ndarray:
    """The lengths of the runs that begin at each True."""
    edges = numpy.append(numpy.flatnonzero(starts), len(starts))
    return edges[1:] - edges[:-1]


class Words:
    """tokens: each word's place among the batch's tokens.
    presets: 1 where a word must start a sentence, -1 where it must not, 0 where that is open.
    token_presets: the same for every token.
    """

    def __init__(self, docs: Sequence[Doc]) -> None:
        array = token_array(docs, [IS_SPACE, SENT_START]).view("int64")
        self.n_tokens = len(array)
        self.doc_starts = numpy.cumsum([0, *map(len, docs)])
        self.token_presets = array[:, 1].copy()
        self.token_presets[self.doc_starts[self.doc_starts < self.n_tokens]] = 1
        self.tokens = numpy.flatnonzero(array[:, 0] == 0)
        self.has_whitespace = len(self.tokens) < self.n_tokens
        self.presets = self.token_presets[self.tokens]
        if self.has_whitespace:
            starts_so_far = numpy.cumsum(self.token_presets == 1)[self.tokens]
            self.presets[numpy.diff(starts_so_far, prepend=0) > 0] = 1

    def __len__(self) -> int:
        return len(self.tokens)

    def select(self, rows: ndarray) -> ndarray:
        """From a row for each token to a row for each word."""
        return rows[self.tokens] if self.has_whitespace else rows

    def spread(self, rows: ndarray) -> ndarray:
        """The reverse, with zeros for whitespace."""
        if not self.has_whitespace:
            return rows
        spread = numpy.zeros((self.n_tokens, *rows.shape[1:]), dtype=rows.dtype)
        spread[self.tokens] = rows
        return spread

    def locate(self, word: int) -> tuple[int, int]:
        """The Doc that a word is in, and its token's index there."""
        doc = int(numpy.searchsorted(self.doc_starts, self.tokens[word], side="right")) - 1
        return doc, int(self.tokens[word] - self.doc_starts[doc])
