"""The interface of a word task."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from numpy import ndarray

from ...pipeline.examples import GoldBatch
from ..words import Words
from .heads import Head


@dataclass
class Column:
    """One attribute of every word: word i has `values[which[i]]`.

    attribute: POS, TAG, MORPH or LEMMA, or else the name of a token extension.
    whitespace, mark: the value of a token that the model does not see, or '' for none.
    A value of None is the token's own text.
    """

    attribute: str
    values: Sequence[str | None]
    which: ndarray
    whitespace: str | None = ""
    mark: str | None = ""


class WordTask(ABC):
    """An inventory, and how to train and read a head on the encoder's rows.

    `rows` always has shape (words, width). A task with an empty inventory is passed over.
    """

    @abstractmethod
    def __init__(self, state: Any = None) -> None:
        """From what `state` gave, or else with an empty inventory."""

    @abstractmethod
    def state(self) -> Any:
        """The inventory, as JSON can hold it."""

    @abstractmethod
    def __len__(self) -> int:
        """How many outputs its head needs."""

    @staticmethod
    def build_head() -> Head:
        return Head("word_head")

    @abstractmethod
    def extend(self, gold: GoldBatch, is_whole_set: bool) -> None:
        """Adds to the inventory, from a whole training set before training, or from one batch."""

    @abstractmethod
    def learn(self, head: Any, rows: ndarray, gold: GoldBatch) -> tuple[float, ndarray]:
        """Adds to the head's gradients. Gives the loss, and the gradient of the rows."""

    @abstractmethod
    def predict(self, head: Any, rows: ndarray, words: Words) -> list[Column]:
        """What to write on the Docs."""
