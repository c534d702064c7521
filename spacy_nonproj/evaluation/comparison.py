"""A parse set against the gold trees, word by word."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy
from numpy import ndarray

from ..syntax.trees.completion import complete
from ..syntax.trees.structure import crossing_arcs
from ..syntax.trees.tree import MISSING, Tree, count_through, renumber

# The partner of a word that the other analysis does not have.
UNALIGNED = -1


def crossing_words(heads: list[int]) -> list[int]:
    """Return the words whose arcs cross, as `crossing_arcs` does, though some heads be MISSING."""
    if MISSING not in heads:
        return crossing_arcs(heads)
    return [word for word in crossing_arcs(complete(heads)) if heads[word - 1] != MISSING]


class Analysis:
    """Many trees as arrays, with an item for each of their words.

    heads: counted through all the trees.
    labels: without their subtypes, unless `keep_subtypes`.
    sentence: the number of the word's tree.
    crossing: whether its arc is a crossing arc.
    offsets: from the word to its head. Negative where the head is to the left, and 0 for none.
    starts: the index of each tree's first word, and last the number of words.
    """

    def __init__(self, trees: Iterable[Tree], keep_subtypes: bool = False) -> None:
        heads: list[int] = []
        labels: list[str] = []
        crossing = []
        starts = [0]
        for tree in trees:
            crossing += [len(heads) + word - 1 for word in crossing_words(tree.heads)]
            heads += tree.heads
            labels += tree.labels
            starts.append(len(heads))
        if not keep_subtypes:
            labels = [label.partition(":")[0] for label in labels]
        lengths = numpy.diff(starts).tolist()
        self.heads = count_through(numpy.array(heads, dtype=int), lengths)
        self.labels = numpy.array(labels, dtype=object)
        self.starts = numpy.array(starts)
        self.sentence = numpy.repeat(numpy.arange(len(lengths)), lengths)
        self.crossing = numpy.zeros(len(heads), dtype=bool)
        self.crossing[crossing] = True
        self.offsets = numpy.where(self.heads > 0, self.heads - numpy.arange(1, len(heads) + 1), 0)

    def __len__(self) -> int:
        return len(self.heads)


@dataclass
class Side:
    """One analysis in a comparison. Each array has an item for each of its words.

    partner: the same word's index in the other analysis, or UNALIGNED.
    head, label: whether the two analyses agree on that.
    counted: whether the word is scored.
    """

    analysis: Analysis
    partner: ndarray
    head: ndarray
    label: ndarray
    counted: ndarray

    @cached_property
    def both(self) -> ndarray:
        """Whether the two analyses agree on each word's head and label."""
        return self.head & self.label


class Comparison:
    """A gold analysis and a predicted one, set against each other as two Sides.

    pairs: (n_pairs, 2), the indices of each gold word and predicted word that are the same word.
    left_out: masks of the gold and the predicted words not to score. Nor is a word scored whose
        gold head is missing.
    """

    def __init__(
        self,
        gold: Analysis,
        predicted: Analysis,
        pairs: ndarray,
        left_out: tuple[ndarray, ndarray] | None = None,
    ) -> None:
        in_gold, in_predicted = pairs.T
        gold_numbers = numpy.full(len(predicted), MISSING)
        gold_numbers[in_predicted] = in_gold + 1
        given_heads = renumber(predicted.heads[in_predicted], gold_numbers)
        head = (given_heads == gold.heads[in_gold]) & (given_heads != MISSING)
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
            partner[own] = other
            right[0, own] = head
            right[1, own] = label
            return Side(analysis, partner, right[0], right[1], counted)

        self.gold = side(gold, in_gold, in_predicted, counted)
        self.predicted = side(predicted, in_predicted, in_gold, predicted_counted)
