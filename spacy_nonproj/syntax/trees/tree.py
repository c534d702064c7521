"""A sentence's tree, and the one way in which the package writes a head.

A head is a word's number, as in CoNLL. Words count from 1, the root is 0, and a head that is not
known is MISSING. So `heads[i]` is the head of word i + 1. A `Tree` counts the words of one
sentence, and an array for several sentences counts on through all of them.

spaCy's offsets are converted in `pipeline/docs/doc_arcs.py`, and CoNLL's text in
`formats/conll/sentence.py`.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy
from numpy import ndarray

# The longest sentence. The search allocates its states for the longest sentence of a batch.
MAX_WORDS = 10_000
MISSING = -1


class Tree(NamedTuple):
    """The head and the label of each word of one sentence. A label that is not known is empty.

    anchors: the treebank's own projective tree of the sentence, where it has one.
    """

    heads: list[int]
    labels: list[str]
    anchors: Tree | None = None


def count_through(heads: ndarray, lengths: Sequence[int]) -> ndarray:
    """Turn heads that count within each sentence into heads that count through all of them."""
    if len(lengths) == 1:
        return heads
    return numpy.where(heads > 0, heads + _words_before(lengths), heads)


def count_within(heads: ndarray, lengths: Sequence[int]) -> ndarray:
    """Turn heads that count through all the sentences into heads that count within each."""
    return numpy.where(heads > 0, heads - _words_before(lengths), heads)


def _words_before(lengths: Sequence[int]) -> ndarray:
    """For each word, how many words the sentences before its own have."""
    sizes = numpy.array(lengths, dtype=int)
    return (sizes.cumsum() - sizes).repeat(sizes)


def renumber(heads: ndarray, numbers: ndarray) -> ndarray:
    """Return the heads with word i + 1 called `numbers[i]`. The root and MISSING stay the same."""
    # As an index, MISSING counts from the end.
    return numpy.concatenate([[0], numbers, [MISSING]])[heads]
