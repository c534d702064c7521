"""Which windows a transformer reads together. Those of about one length need little padding."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy
from numpy import ndarray

from .pieces import Window

# A group has up to so many pieces, with the padding.
GROUP_PIECES = 1536
# It ends before a window that has less than this share of the pieces of its longest, unless it is
# still so small that its products would be slow.
LEAST_FILL = 0.7
FEWEST_GROUP_PIECES = 128


class Group(NamedTuple):
    """Some windows, with the longest first, and the places of their words among the batch's."""

    windows: list[Window]
    words: ndarray


def group_windows(windows: Sequence[Window], in_halves: bool) -> list[Group]:
    """Return groups that have each window once. With `in_halves`, none has much over half."""
    lengths = [len(window.pieces()) for window in windows]
    half = sum(lengths) / 2
    groups: list[list[int]] = [[]]
    for i in sorted(range(len(windows)), key=lengths.__getitem__, reverse=True):
        longest = lengths[groups[-1][0]] if groups[-1] else 0
        size = longest * len(groups[-1])
        is_unlike = lengths[i] < LEAST_FILL * longest
        has_half = in_halves and size + longest / 2 > half
        if size + longest > GROUP_PIECES or (
            size >= FEWEST_GROUP_PIECES and (is_unlike or has_half)
        ):
            groups.append([])
        groups[-1].append(i)
    ends = numpy.cumsum([len(window.words) for window in windows])
    words = numpy.split(numpy.arange(ends[-1]), ends)
    return [
        Group([windows[i] for i in group], numpy.concatenate([words[i] for i in group]))
        for group in groups
    ]
