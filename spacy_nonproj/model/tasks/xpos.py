"""The treebank's own fine tag."""

from collections import Counter
from typing import Any

import numpy
from numpy import ndarray

from ...pipeline.docs.user_data import FINE_TAG
from ...pipeline.examples import GoldBatch
from ..words import Words
from .fields import best_classes, cross_entropy
from .heads import Head
from .task import Column, WordTask

# Some treebanks have thousands of tags. The rarest are never predicted, which keeps this cheap.
MAX_TAGS = 640
RANK = 32
ROWS_AT_ONCE = 256


class Xpos(WordTask):
    """`attribute` is TAG, or an extension where the coarse tag has taken that."""

    def __init__(self, state: Any = None) -> None:
        self.attribute: str = state["attribute"] if state else "TAG"
        self.tags: list[str] = list(state["tags"]) if state else []
        self.numbers = {tag: number for number, tag in enumerate(self.tags)}

    def state(self) -> Any:
        return {"attribute": self.attribute, "tags": self.tags}

    def __len__(self) -> int:
        return len(self.tags)

    @staticmethod
    def build_head() -> Head:
        return Head("xpos_head", RANK)

    def _gold(self, gold: GoldBatch) -> list[str]:
        return gold.values("TAG") if self.attribute == "TAG" else gold.extension_values(FINE_TAG)

    def extend(self, gold: GoldBatch, is_whole_set: bool) -> None:
        if not self.tags:
            if not is_whole_set:
                return
            self.attribute = "TAG" if gold.coarse_attribute == "POS" else FINE_TAG
        new = Counter(tag for tag in self._gold(gold) if tag and tag not in self.numbers)
        for tag, _ in new.most_common(MAX_TAGS - len(self.tags)):
            self.numbers[tag] = len(self.tags)
            self.tags.append(tag)

    def learn(self, head: Head, rows: ndarray, gold: GoldBatch) -> tuple[float, ndarray]:
        classes = numpy.array([self.numbers.get(tag, -1) for tag in self._gold(gold)], numpy.intc)
        scores, backprop = head.begin_update(rows)
        return cross_entropy(scores, classes), backprop(scores)

    def predict(self, head: Head, rows: ndarray, words: Words) -> list[Column]:
        firsts = range(0, len(rows) or 1, ROWS_AT_ONCE)
        best = [best_classes(head.predict(rows[i : i + ROWS_AT_ONCE])) for i in firsts]
        whitespace = "_SP" if self.attribute == "TAG" else ""
        return [
            Column(
                self.attribute,
                self.tags,
                best[0] if len(best) == 1 else numpy.concatenate(best),
                whitespace,
            )
        ]
