"""A parse set against the gold trees, word by word."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy
from numpy import ndarray

from ..syntax.trees.completion import complete
from ..syntax.trees.structure import crossing_arcs
from ..syntax.trees.tree import MISSING, TO_ROOT, Tree

UNALIGNED = -3


def crossing_words(heads: list[int]) -> list[int]:
    """As `crossing_arcs`, among the arcs that are there."""
    if MISSING not in heads:
        return crossing_arcs(heads)
    return [word for word in crossing_arcs(complete(heads)) if heads[word - 1] != MISSING]


class Analysis:
    """Many trees as arrays over their words. Heads are indices, TO_ROOT or MISSING."""

    def __init__(self, trees: Iterable[Tree], keep_subtypes: bool = False) -> None:
        heads: list[int] = []
        labels: list[str] = []
        crossing, starts = [], [0]
        for tree in trees:
            before = len(heads) - 1
            crossing += [before + word for word in crossing_words(tree.heads)]
            heads += [before + h if h > 0 else TO_ROOT if h == 0 else MISSING for h in tree.heads]
            labels += tree.labels
            starts.append(len(heads))
        if not keep_subtypes:
            labels = [label.partition(":")[0] for label in labels]
        self.heads = numpy.array(heads, dtype=int)
        self.labels = numpy.array(labels, dtype=object)
        self.starts = numpy.array(starts)
        self.sentence = numpy.repeat(numpy.arange(len(starts) - 1), numpy.diff(starts))
        self.crossing = numpy.zeros(len(heads), dtype=bool)
        self.crossing[crossing] = True
        # Negative where the head is to the left; 0 for a root.
        self.offsets = numpy.where(self.heads >= 0, self.heads - numpy.arange(len(heads)), 0)

    def __len__(self) -> int:
        return len(self.heads)


@dataclass
class Side:
    """For each word of one analysis: how it fares in the other, and whether it is scored."""

    analysis: Analysis
    partner: ndarray
    head: ndarray
    label: ndarray
    counted: ndarray

    @cached_property
    def both(self) -> ndarray:
        return self.head & self.label


class Comparison:
    """`pairs` has a row for each gold word and predicted word that are the same word.

    A word whose gold head is missing is not scored. Nor are those in the two `left_out` masks.
    """

    def __init__(
        self,
        gold: Analysis,
        predicted: Analysis,
        pairs: ndarray,
        left_out: tuple[ndarray, ndarray] | None = None,
    ) -> None:
        in_gold, in_predicted = pairs.T
        # Two more places, which TO_ROOT and MISSING index from the end.
        gold_of = numpy.full(len(predicted) + 2, UNALIGNED)
        gold_of[in_predicted], gold_of[TO_ROOT] = in_gold, TO_ROOT
        head = gold_of[predicted.heads[in_predicted]] == gold.heads[in_gold]
        label = predicted.labels[in_predicted] == gold.labels[in_gold]
        counted = gold.heads != MISSING
        predicted_counted = numpy.ones(len(predicted), dtype=bool)
        if left_out:
            counted &= ~left_out[0]
            predicted_counted &= ~left_out[1]
        predicted_counted[in_predicted] = counted[in_gold]

        def side(analysis: Analysis, own: ndarray, other: ndarray, counted: ndarray) -> Side:
            partner = numpy.full(len(analysis), UNALIGNED)
            right = numpy.zeros((2, len(analysis)), dtype=bool)
            partner[own], right[0, own], right[1, own] = other, head, label
            return Side(analysis, partner, right[0], right[1], counted)

        self.gold = side(gold, in_gold, in_predicted, counted)
        self.predicted = side(predicted, in_predicted, in_gold, predicted_counted)
