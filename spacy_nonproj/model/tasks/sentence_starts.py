"""Whether a word starts a sentence."""

from typing import Any

import numpy
from numpy import ndarray

from ..batch import OPEN
from ..gold import GoldBatch
from ..words import Words
from .heads import Head
from .task import Column, WordTask

# Few words start a sentence, so this loss counts more than those of the other tasks.
WEIGHT = 2


class SentenceStarts(WordTask):
    """Whether each word starts a sentence, by a logistic regression on its row."""

    def __init__(self, state: Any = None) -> None:
        """It has no inventory."""

    def state(self) -> None:
        return None

    def __len__(self) -> int:
        return 1

    def extend(self, gold: GoldBatch, is_whole_set: bool) -> None:
        """Do nothing, since it has no inventory."""

    def learn(self, head: Head, rows: ndarray, gold: GoldBatch) -> tuple[float, ndarray]:
        scores, backprop = head.begin_update(rows)
        known = gold.starts_known & (gold.words.presets == OPEN)
        loss, d_scores = logistic(scores, gold.starts[:, None], known[:, None])
        return WEIGHT * loss, backprop(WEIGHT * d_scores)

    def predict(self, head: Head, rows: ndarray, words: Words) -> list[Column]:
        """Return no column. The starts are chosen before the search, by `log_odds`."""
        return []

    def log_odds(self, head: Head, rows: ndarray) -> ndarray:
        """For each word, return the log-odds that it starts a sentence."""
        return head.predict(rows)[:, 0]


def logistic(scores: ndarray, truth: ndarray, known: ndarray) -> tuple[float, ndarray]:
    """Return the loss of yes-or-no answers where they are known, and the gradient of the scores.

    loss = log(1 + e^score) - truth * score
    """
    loss = (numpy.logaddexp(0, scores) - truth * scores)[known].sum()
    return float(loss), ((1 + numpy.tanh(scores / 2)) / 2 - truth) * known
