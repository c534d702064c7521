"""Whether a word starts a sentence."""

from typing import Any

import numpy
from numpy import ndarray

from ..batch import OPEN
from ..gold import GoldBatch
from ..words import Words
from .heads import Head
from .task import Column, WordTask


class SentenceStarts(WordTask):
    def __init__(self, state: Any = None) -> None:
        """It has no inventory."""

    def state(self) -> None:
        return None

    def __len__(self) -> int:
        return 1

    def extend(self, gold: GoldBatch, is_whole_set: bool) -> None:
        """There is nothing to add."""

    def learn(self, head: Head, rows: ndarray, gold: GoldBatch) -> tuple[float, ndarray]:
        scores, backprop = head.begin_update(rows)
        known = gold.starts_known & (gold.words.presets == OPEN)
        loss, d_scores = logistic(scores, gold.starts[:, None], known[:, None])
        return loss, backprop(d_scores)

    def predict(self, head: Head, rows: ndarray, words: Words) -> list[Column]:
        """The starts are chosen before the search, and written with the trees."""
        return []

    def log_odds(self, head: Head, rows: ndarray) -> ndarray:
        return head.predict(rows)[:, 0]


def logistic(scores: ndarray, truth: ndarray, known: ndarray) -> tuple[float, ndarray]:
    """The loss of yes-or-no answers where they are known, and its gradient."""
    loss = (numpy.logaddexp(0, scores) - truth * scores)[known].sum()
    return float(loss), ((1 + numpy.tanh(scores / 2)) / 2 - truth) * known
