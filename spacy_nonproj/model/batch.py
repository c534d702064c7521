"""The model's input: tokens as plain arrays, whether they came from Docs or from a file."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count

import numpy
from numpy import ndarray

from ..formats.annotated import ReadAs
from ..syntax.trees.arcs import Arcs
from ..syntax.trees.tree import MISSING

# A preset says whether a token must start a sentence, must not, or may. spaCy has the same values.
STARTS = 1
CONTINUES = -1
OPEN = 0


@dataclass(eq=False)
class TokenBatch:
    """The tokens of some passages, laid end to end. No sentence runs from a passage into the next.

    Arrays have an item for each token. A source whose tokens come with tags or arcs overrides the
    methods that give them.

    texts: the distinct texts of the tokens.
    types: the place of the token's text in `texts`.
    is_space: whether the token is whitespace.
    has_space: whether one space follows the token.
    presets: STARTS, CONTINUES or OPEN. A passage's first token always STARTS.
    passage_starts: the index of each passage's first token, and last the number of tokens.
    contractions: by index, the words of each token that stands for several.
    read_as: by index, what the model reads for each token with layout or apparatus in it.
    """

    texts: list[str]
    types: ndarray
    is_space: ndarray
    has_space: ndarray
    presets: ndarray
    passage_starts: list[int]
    contractions: dict[int, list[str]]
    read_as: dict[int, ReadAs] = field(default_factory=dict)

    def __post_init__(self) -> None:
        n_tokens = len(self.types)
        for start in self.passage_starts:
            if start < n_tokens:
                self.presets[start] = STARTS

    def __len__(self) -> int:
        return len(self.types)

    def attributes(self, names: Sequence[str]) -> ndarray:
        """Return spaCy's integers for attributes such as POS, with 0 for what is not set.

        The shape is (tokens, names).
        """
        return numpy.zeros((len(self), len(names)), dtype="uint64")

    def string(self, key: int) -> str:
        """Return the string that an integer from `attributes` stands for."""
        return ""

    def arcs(self) -> Arcs:
        """Return the arcs that the tokens came with."""
        return Arcs(numpy.full(len(self), MISSING), [""] * len(self), {}, self.presets == STARTS)

    def locate(self, token: int) -> tuple[int, int]:
        """Return the number of a token's passage, and the token's index within that."""
        passage = bisect_right(self.passage_starts, token) - 1
        return passage, token - self.passage_starts[passage]

    def excerpt(self, first: int, n_tokens: int) -> str:
        """Return the text of up to `n_tokens` tokens from `first` on, for a message."""
        end = min(first + n_tokens, self.passage_starts[self.locate(first)[0] + 1])
        texts = (
            self.texts[self.types[i]] + " " * bool(self.has_space[i]) for i in range(first, end)
        )
        return "".join(texts).removesuffix(" ")


def number_texts(texts: Sequence[str]) -> tuple[list[str], ndarray]:
    """Return the distinct texts in order of appearance, and the place of each text among them."""
    places: dict[str, int] = defaultdict(count().__next__)
    types = numpy.fromiter(map(places.__getitem__, texts), numpy.intc, len(texts))
    return list(places), types


def group_by_size(sizes: Sequence[int], limit: int) -> Iterator[tuple[slice, slice]]:
    """Cut items into groups of just over `limit` rows, where item i has `sizes[i]` rows.

    Yields each group's slice of the items, and its slice of the rows.
    """
    first = first_row = row = 0
    for end, size in enumerate(sizes, 1):
        row += size
        if row - first_row >= limit or end == len(sizes):
            yield slice(first, end), slice(first_row, row)
            first = end
            first_row = row
