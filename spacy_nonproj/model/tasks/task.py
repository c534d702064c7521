"""The interface of a word task."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy
from numpy import ndarray

from ..batch import TokenBatch
from ..gold import GoldBatch
from ..words import Words
from .choosers import Chooser
from .heads import Head

# The scores of so many words stay in the cache.
ROWS_AT_ONCE = 256


@dataclass
class Column:
    """One attribute of every word: word i has `values[which[i]]`.

    attribute: the name of a token attribute such as LEMMA, or in lower case that of an extension.
    values: the empty string stands for no value, and None for the token's own text.
    whitespace, mark: the values of the two kinds of token that the model does not see.
    """

    attribute: str
    values: Sequence[Any]
    which: ndarray
    whitespace: Any = ""
    mark: Any = ""

    def to_list(self, batch: TokenBatch) -> list[Any]:
        """Return each value in turn, from a column that has an item for each token of the batch."""
        values = numpy.fromiter(self.values, object, len(self.values))[self.which]
        is_own_text = numpy.array([value is None for value in self.values], dtype=bool)[self.which]
        values[is_own_text] = [batch.texts[i] for i in batch.types[is_own_text].tolist()]
        return values.tolist()


class Field(NamedTuple):
    """Where a task's values are kept, if CoNLL-U has no column for them.

    attribute: the name of a token attribute such as NORM, or in lower case that of an extension.
    misc_key: its key in the MISC column.
    """

    attribute: str
    misc_key: str

    @property
    def name(self) -> str:
        """Its name in `parse --columns`. With `_acc` after it, that is the name of its score."""
        return self.attribute.lower()


class WordTask(ABC):
    """An inventory of values, and how to train and read a head on the encoder's rows.

    `rows` always has shape (words, width). A task with an empty inventory is passed over.

    A task that has a `field` needs no code elsewhere. Its gold values are read from treebanks, and
    its predictions are set on Docs, scored, and written to CoNLL-U.
    """

    field: ClassVar[Field | None] = None

    @abstractmethod
    def __init__(self, state: Any = None) -> None:
        """Start from what `state` returned, or else with an empty inventory."""

    @abstractmethod
    def state(self) -> Any:
        """Return the inventory, as JSON can hold it."""

    @abstractmethod
    def __len__(self) -> int:
        """Return how many outputs its head needs."""

    @staticmethod
    def build_head() -> Head:
        """Return its head, with no weights yet."""
        return Head("word_head")

    @abstractmethod
    def extend(self, gold: GoldBatch, is_whole_set: bool) -> None:
        """Add to the inventory, from a whole training set before training, or from one batch."""

    @abstractmethod
    def learn(self, head: Any, rows: ndarray, gold: GoldBatch) -> tuple[float, ndarray]:
        """Add to the head's gradients. Return the loss, and the gradient of the rows."""

    @abstractmethod
    def predict(self, head: Any, rows: ndarray, words: Words) -> list[Column]:
        """Return the attributes that it predicts, with an item for each word."""


class ChoosingTask(WordTask):
    """A task that has a compiled Chooser, and so can run inside the one call for a batch."""

    @abstractmethod
    def chooser(self, head: Any, words: Words) -> Chooser:
        """Return what turns the head's scores for these words into answers."""

    @abstractmethod
    def columns_from(self, chooser: Any, words: Words) -> list[Column]:
        """Return what `predict` does, from a chooser that has read all the scores."""

    def predict(self, head: Any, rows: ndarray, words: Words) -> list[Column]:
        chooser = self.chooser(head, words)
        for first in range(0, len(rows), ROWS_AT_ONCE):
            chooser.read(head.predict(rows[first : first + ROWS_AT_ONCE]), first)
        return self.columns_from(chooser, words)
