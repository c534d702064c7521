"""A lexicon that is ready for one parser, and its use on what the word tasks have predicted."""

from functools import partial
from typing import NamedTuple

import numpy
from numpy import ndarray

from ...formats.lexicon_table import LexiconTable
from ...text.spelling import Spelling
from ..tasks.fields import best_columns
from ..tasks.heads import Head
from ..tasks.tags import Tags
from ..tasks.task import Column
from ..words import Words
from .entries import EntryIndex


class Matches(NamedTuple):
    """What a lexicon has for some words.

    chosen: each word's first entry, or -1 if it has none.
    ambiguous: by word, the entries of those that have several.
    open_types: the places in `words.texts` of the words whose lemma the lexicon does not settle.
    open_places: each word's place in `open_types`, or 0 if it is not there.
    """

    words: Words
    chosen: ndarray
    ambiguous: dict[int, list[int]]
    open_types: list[int]
    open_places: ndarray

    def open_words(self) -> Words:
        """Return the words for the model to find lemmas for. The rest stand for one of those."""
        return self.words.narrowed(self.open_types, self.open_places)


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

    def look_up(self, words: Words) -> Matches:
        """Find the entries of each word."""
        types = numpy.ascontiguousarray(words.types, dtype=numpy.intc)
        return Matches(words, *self._index.look_up(words.texts, words.forms, types))

    def apply(
        self, matches: Matches, columns: list[Column], rows: ndarray, head: Head | None
    ) -> None:
        """Give each listed word the values of one of its entries. A lacking column is added.

        rows: the encoder's output. `head` is the tag head, if the parser has tags.
        """
        chosen = matches.chosen
        by_attribute = {column.attribute: column for column in columns}
        if ambiguous := matches.ambiguous:
            own = rows.take(list(ambiguous), axis=0)
            scores = head.predict(own) if head else numpy.zeros((len(own), 0), "float32")
            best = best_columns(scores, self._tags.fields)
            lemma_of = partial(_predicted_lemma, by_attribute.get("LEMMA"), matches.words)
            key_of = self._spelling.key
            self._index.choose(chosen, ambiguous, scores, best, self._columns, lemma_of, key_of)
        for attribute, by_analysis in self._values.items():
            if (column := by_attribute.get(attribute)) is None:
                # A token that the model does not see is its own lemma.
                hidden = None if attribute == "LEMMA" else ""
                column = Column(attribute, [""], numpy.zeros_like(chosen), hidden, hidden)
                columns.append(column)
            column.values = values = list(column.values)  # The task's own list must not change.
            self._index.write(chosen, by_analysis, values, column.which)


def _predicted_lemma(column: Column | None, words: Words, word: int) -> str:
    """Return the model's lemma for a word, or an empty one if it predicts none."""
    return (column.values[column.which[word]] or words.texts[words.types[word]]) if column else ""
