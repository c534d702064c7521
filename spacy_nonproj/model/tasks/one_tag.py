"""The simplest kind of word task: one tag for each word, from those that the treebank has."""

from collections import Counter
from typing import Any

import numpy
from numpy import ndarray

from ..gold import GoldBatch
from ..words import Words
from .choosers import ClassChooser
from .fields import cross_entropy
from .heads import Head
from .task import ChoosingTask, Column

# Some treebanks have thousands of tags. The rarest are never predicted, which keeps this cheap.
MAX_TAGS = 640
UNKNOWN = -1


class OneTag(ChoosingTask):
    """A softmax over the values of one attribute. A subclass need only name its `field`.

    tags: the head's outputs, commonest first.
    """

    def __init__(self, state: Any = None) -> None:
        self.tags: list[str] = list(state["tags"]) if state else []
        self.numbers = {tag: number for number, tag in enumerate(self.tags)}

    @property
    def attribute(self) -> str:
        """The token attribute or extension that it learns and predicts."""
        if self.field is None:
            raise TypeError(f"{type(self).__name__} needs a `field`.")
        return self.field.attribute

    def state(self) -> Any:
        return {"tags": self.tags}

    def __len__(self) -> int:
        return len(self.tags)

    def extend(self, gold: GoldBatch, is_whole_set: bool) -> None:
        # One batch is too little to begin an inventory from.
        if not self.tags and not is_whole_set:
            return
        new = Counter(tag for tag in gold.values(self.attribute) if tag and tag not in self.numbers)
        for tag, _ in new.most_common(MAX_TAGS - len(self.tags)):
            self.numbers[tag] = len(self.tags)
            self.tags.append(tag)

    def learn(self, head: Head, rows: ndarray, gold: GoldBatch) -> tuple[float, ndarray]:
        classes = [self.numbers.get(tag, UNKNOWN) for tag in gold.values(self.attribute)]
        scores, backprop = head.begin_update(rows)
        loss = cross_entropy(scores, numpy.array(classes, dtype=numpy.intc))
        # The scores have been overwritten with their gradient.
        return loss, backprop(scores)

    def chooser(self, head: Head, words: Words) -> ClassChooser:
        return ClassChooser(len(words), len(self.tags))

    def columns_from(self, chooser: ClassChooser, words: Words) -> list[Column]:
        # spaCy's own pipelines give whitespace this tag.
        whitespace = "_SP" if self.attribute == "TAG" else ""
        return [Column(self.attribute, self.tags, chooser.best, whitespace)]
