"""A lexicon that is ready for one parser, and its use on what the word tasks have predicted."""

import numpy
from numpy import ndarray

from ...formats.lexicon import LexiconTable
from ...text.spelling import Spelling
from ..tasks.fields import best_columns
from ..tasks.heads import Head
from ..tasks.tags import Tags
from ..tasks.task import Column
from ..words import Words
from .entries import EntryIndex


class Lexicon:
    """The user's table, indexed as a parser spells, and matched with that parser's tags."""

    def __init__(self, table: LexiconTable, spelling: Spelling, tags: Tags) -> None:
        self.table = table
        self._spelling = spelling
        self._tags = tags
        self._n_tags = len(tags)
        self._index = EntryIndex(table, spelling)
        columns = [tags.columns_of(*analysis) for analysis in table.analyses]
        self._columns = numpy.array(columns, numpy.intc).reshape(len(columns), len(tags.names))
        coarse, features = map(list, zip(*table.analyses))
        # The attributes that some entry has a value for. None stands for the entries' own lemmas.
        self._values: dict[str, list[str] | None] = {"LEMMA": None}
        self._values |= {n: v for n, v in (("POS", coarse), ("MORPH", features)) if any(v)}

    def fits(self, spelling: Spelling, tags: Tags) -> bool:
        """Whether it was made for this spelling and these tags. Training changes both."""
        has_same_tags = tags is self._tags and len(tags) == self._n_tags
        return spelling is self._spelling and (has_same_tags or not len(tags) + self._n_tags)

    def apply(self, columns: list[Column], words: Words, rows: ndarray, head: Head | None) -> None:
        """Give each listed word the values of one of its entries. A lacking column is added.

        rows: the encoder's output. `head` is the tag head, if the parser has tags.
        """
        types = numpy.ascontiguousarray(words.types, dtype=numpy.intc)
        chosen, ambiguous = self._index.look_up(words.texts, words.forms, types)
        by_attribute = {column.attribute: column for column in columns}
        if ambiguous:
            indices = numpy.fromiter(ambiguous, int, len(ambiguous))
            scores = head.predict(rows[indices]) if head else numpy.zeros((len(indices), 0), "f")
            best = best_columns(scores, self._tags.fields)
            lemmas = _predicted_lemmas(by_attribute.get("LEMMA"), words, indices)
            key_of = self._spelling.key
            self._index.choose(chosen, ambiguous, scores, best, self._columns, lemmas, key_of)
        for attribute, by_analysis in self._values.items():
            if (column := by_attribute.get(attribute)) is None:
                columns.append(column := Column(attribute, [""], numpy.zeros_like(types)))
            column.values = values = list(column.values)  # The task's own list must not change.
            self._index.write(chosen, by_analysis, values, column.which)


def _predicted_lemmas(column: Column | None, words: Words, indices: ndarray) -> list[str]:
    """Return the model's lemma for each of some words, or empty ones if it predicts none."""
    if column is None:
        return [""] * len(indices)
    pairs = zip(column.which[indices].tolist(), words.types[indices].tolist())
    return [column.values[value] or words.texts[text] for value, text in pairs]
