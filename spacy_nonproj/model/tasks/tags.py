"""The coarse tag and the morphological features. Each is a field, with a choice of its own."""

from array import array
from collections.abc import Iterable
from typing import Any

import numpy
from numpy import ndarray

from ..gold import GoldBatch
from ..rivals import share_with_rivals
from ..words import Words
from .choosers import FieldChooser
from .fields import field_cross_entropy, name_rows
from .heads import Head
from .task import ChoosingTask, Column

# The field of the coarse tag. A feature's name cannot hold `=`, so none can clash with it.
COARSE = "=coarse"
ABSENT = ""
MAX_REMEMBERED = 50_000


class Tags(ChoosingTask):
    """The coarse tag and the features of each word. A feature that a word lacks is ABSENT.

    columns: the head's outputs, each a field and one of its values.
    answers: the same, as Rivals name them.
    coarse_attribute: POS, or TAG for a treebank whose coarse tags are not universal.
    """

    def __init__(self, state: Any = None) -> None:
        self.coarse_attribute: str = state["coarse_attribute"] if state else "POS"
        self._set_columns(state["columns"] if state else [])

    def _set_columns(self, columns: Iterable[Iterable[str]]) -> None:
        """Set the columns, and the tables that are worked out from them."""
        self.columns = [(field, value) for field, value in columns]  # noqa: C416
        self.numbers = {column: number for number, column in enumerate(self.columns)}
        self.names = list(dict.fromkeys(field for field, _ in self.columns))
        self.fields = numpy.array([self.names.index(f) for f, _ in self.columns], dtype=numpy.intc)
        self.features = numpy.flatnonzero([not name.startswith("=") for name in self.names])
        self.coarse_columns = numpy.flatnonzero([field == COARSE for field, _ in self.columns])
        self.values = [value for _, value in self.columns]
        self.answers = [f"{'' if f == COARSE else f}={value}" for f, value in self.columns]
        self._answer_columns = {answer: column for column, answer in enumerate(self.answers)}
        self._written = [value and f"{name}={value}" for name, value in self.columns]
        self._gold_rows: dict[tuple[str, str], array[int]] = {}
        self._bundles: dict[int, str] = {}

    def state(self) -> Any:
        return {"coarse_attribute": self.coarse_attribute, "columns": self.columns}

    def __len__(self) -> int:
        return len(self.columns)

    @property
    def has_coarse(self) -> bool:
        """Whether the treebank had coarse tags."""
        return len(self.coarse_columns) > 0

    def _gold_pairs(self, gold: GoldBatch) -> Iterable[tuple[str, str]]:
        """Yield each word's gold coarse tag and bundle of features."""
        return zip(gold.values(self.coarse_attribute), gold.values("MORPH"))

    def extend(self, gold: GoldBatch, is_whole_set: bool) -> None:
        if not self.has_coarse:
            self.coarse_attribute = gold.coarse_attribute()
        found = set()
        for coarse, morph in set(self._gold_pairs(gold)) - self._gold_rows.keys():
            found |= {(COARSE, coarse)} if coarse else set()
            for name, value in _features(morph).items():
                found |= {(name, value), (name, ABSENT)}
        if new := sorted(found - self.numbers.keys()):
            self._set_columns(self.columns + new)

    def _gold_row(self, coarse: str, morph: str) -> "array[int]":
        row = self._gold_rows[coarse, morph] = array("i", self.columns_of(coarse, morph))
        return row

    def columns_of(self, coarse: str, morph: str) -> list[int]:
        """Return an analysis's column in each field, or -1 where it has no value that is known."""
        values = {COARSE: coarse, **_features(morph)}
        return [
            self.numbers.get((name, values.get(name, ABSENT)), -1)
            if morph or name == COARSE
            else -1
            for name in self.names
        ]

    def learn(self, head: Head, rows: ndarray, gold: GoldBatch) -> tuple[float, ndarray]:
        known = self._gold_rows
        columns = [known.get(pair) or self._gold_row(*pair) for pair in self._gold_pairs(gold)]
        scores, backprop = head.begin_update(rows)
        table = numpy.frombuffer(b"".join(columns), numpy.intc).reshape(len(columns), -1)
        loss, d_scores = field_cross_entropy(scores, self.fields, table)
        shares = [
            (word, right, rival, probability)
            for word, answer, probability in gold.rivals_for("tags")
            if (rival := self._answer_columns.get(answer)) is not None
            and (right := columns[word][self.fields[rival]]) >= 0
        ]
        return loss + share_with_rivals(scores, d_scores, shares), backprop(d_scores)

    def chooser(self, head: Head, words: Words) -> FieldChooser:
        return FieldChooser(len(words), self.fields)

    def columns_from(self, chooser: FieldChooser, words: Words) -> list[Column]:
        """Return the coarse tag, if there is one, and then MORPH, if there are features."""
        best = chooser.best
        columns = []
        if self.has_coarse:
            hidden = ("SPACE", "PUNCT") if self.coarse_attribute == "POS" else ("_SP", "")
            which = best[:, self.names.index(COARSE)]
            columns.append(Column(self.coarse_attribute, self.values, which, *hidden))
        if len(self.features):
            if len(self._bundles) > MAX_REMEMBERED:
                self._bundles = {}
            bundles, which = name_rows(best, self.features, self._bundles, self._bundle)
            columns.append(Column("MORPH", bundles, which, "_", "_"))
        return columns

    def _bundle(self, row: list[int]) -> str:
        """Return the value of MORPH for a column from each feature's field."""
        return "|".join(sorted(filter(None, map(self._written.__getitem__, row)))) or "_"

    def best_few(self, head: Head, rows: ndarray, count: int) -> tuple[ndarray, ndarray]:
        """Return each word's `count` likeliest coarse tags, and their log-probabilities.

        Both have shape (words, count). A tag is a place in `coarse_columns`.
        """
        scores = numpy.nan_to_num(head.predict(rows)[:, self.coarse_columns])
        scores -= scores.max(axis=1, keepdims=True)
        scores -= numpy.log(numpy.exp(scores).sum(axis=1, keepdims=True))
        best = numpy.argsort(-scores, axis=1, kind="stable")[:, :count]
        return (
            numpy.ascontiguousarray(best, dtype=numpy.intc),
            numpy.ascontiguousarray(numpy.take_along_axis(scores, best, axis=1)),
        )

    def label_data(self) -> list[tuple[str, str]]:
        """Return the columns as the component's `label_data` has them, with =POS or =TAG."""
        return [(f"={self.coarse_attribute}" if f == COARSE else f, v) for f, v in self.columns]

    @staticmethod
    def state_from_label_data(columns: list[Any]) -> dict[str, Any]:
        """Turn what `label_data` returned into a state for the constructor.

        If it has both =POS and =TAG, the first holds only tags that are spelled like universal
        ones.
        """
        attribute = "TAG" if any(field == "=TAG" for field, _ in columns) else "POS"
        renamed = [[COARSE if f == f"={attribute}" else f, value] for f, value in columns]
        return {"coarse_attribute": attribute, "columns": renamed}


def _features(morph: str) -> dict[str, str]:
    return dict(part.split("=", 1) for part in morph.split("|") if "=" in part)
