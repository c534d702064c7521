"""The words of a batch of tokens, as the model sees them."""

from copy import copy
from operator import attrgetter

import numpy
from numpy import ndarray

from ..syntax.trees.arcs import lengths_of
from ..text.characters import HAS_BLANK_LINE, SENTENCE_ENDS
from ..text.spelling import Reading, Spelling
from .batch import CONTINUES, OPEN, STARTS, TokenBatch, number_texts

NO_TOKENS = numpy.zeros(0, dtype=int)


class Words:
    """What the model sees of a TokenBatch.

    Each word is spelled as the treebank would spell it. Whitespace is hidden, and so are apparatus
    and marks that the treebank lacks. A contraction is several words.

    texts: the batch's distinct words in the user's letters, with their `readings` and `forms`.
    marks: the indices of the tokens that are hidden and are not whitespace.
    apparatus: the indices of those among them that are apparatus.
    goes_with_next: for each token, whether it is hidden and belongs with the word after it. None
        stands for no token at all.
    contractions: for each token that is several words, the index of its first word, and its forms.

    These have an item for each word:
    types: its place in `readings`.
    tokens: the index of its token.
    presets: STARTS, CONTINUES or OPEN.
    sources: in training, 0 for the main treebank or else the number of another. None if all are 0.

    has_dropout: whether training takes some of their features for unknown.
    """

    def __init__(
        self,
        batch: TokenBatch,
        spelling: Spelling,
        *,
        expand: bool = False,
        shown: ndarray | None = None,
    ) -> None:
        """Read the batch. Only `expand` splits contractions. `shown` tokens are not hidden."""
        self.batch = batch
        self.spelling = spelling
        self.texts = batch.texts
        self.readings = spelling.read_all(batch.texts)
        self.types = batch.types
        if batch.read_as:
            self.types = self.types.copy()
            self._read_as({i: read.text for i, read in batch.read_as.items() if read.text})
        self.tokens = numpy.arange(len(batch))
        self.presets = batch.presets
        self.marks = NO_TOKENS
        self.apparatus = NO_TOKENS
        self.goes_with_next: ndarray | None = None
        self.contractions: dict[int, tuple[int, list[str]]] = {}
        self.sources: ndarray | None = None
        self.has_dropout = True
        self._hide(shown)
        self.has_hidden = len(self.tokens) < len(batch)
        if expand and batch.contractions:
            self._expand()
        self.forms = list(map(attrgetter("form"), self.readings))
        # Whether word i is token i throughout, which saves work.
        self.is_tokens = not self.has_hidden and not self.contractions

    def _read_as(self, texts: dict[int, str]) -> None:
        """Give the words at some indices other texts than their tokens have."""
        distinct, types = number_texts(list(texts.values()))
        self.types[list(texts)] = len(self.texts) + types
        self.texts = self.texts + distinct
        self.readings += self.spelling.read_all(distinct)

    def _hide(self, shown: ndarray | None) -> None:
        """Leave out what the model does not see, and pass on its presets to the next word."""
        batch = self.batch
        is_unknown = list(map(attrgetter("is_unknown_mark"), self.readings))
        apparatus = [i for i, read in batch.read_as.items() if not read.text]
        hidden = batch.is_space
        has_marks = bool(apparatus) or any(is_unknown)
        if not has_marks and not numpy.count_nonzero(hidden):
            return
        is_blank_line = self._blank_lines()
        if has_marks:
            is_mark = numpy.array(is_unknown)[self.types] & ~hidden
            is_mark[apparatus] = True
            # Marks with no word in their sentence have nothing to hang on, so they are parsed.
            sentence = numpy.cumsum((batch.presets == STARTS) | is_blank_line)
            has_word = numpy.bincount(sentence, ~is_mark & ~hidden) > 0
            hidden = hidden | (is_mark & has_word[sentence])
        if shown is not None:
            hidden = hidden & ~shown
        if not numpy.count_nonzero(hidden):
            return
        self.marks = numpy.flatnonzero(hidden & ~batch.is_space)
        self.tokens = numpy.flatnonzero(~hidden)
        self.presets = batch.presets[self.tokens]
        self.presets[self.follow(batch.presets == STARTS)] = STARTS
        ends_sentence = is_blank_line
        if len(self.marks):
            is_stop = numpy.zeros(len(self.readings), dtype=bool)
            for i in set(self.types[hidden].tolist()):
                is_stop[i] = not SENTENCE_ENDS.isdisjoint(self.readings[i].form)
            is_stop = is_stop[self.types] & hidden
            is_stop[apparatus] = False
            ends_sentence = is_blank_line | is_stop
            if apparatus or is_blank_line.any():
                self.apparatus = numpy.array([i for i in apparatus if hidden[i]], dtype=int)
                self.goes_with_next = self._going_with_next(hidden, is_blank_line)
        if ends_sentence.any():
            self.presets[self.follow(ends_sentence) & (self.presets == OPEN)] = STARTS
        self.types = self.types[self.tokens]

    def _blank_lines(self) -> ndarray:
        """For each token, whether it is whitespace with a blank line in it."""
        is_blank_line = numpy.zeros(len(self.texts), dtype=bool)
        for i in set(self.types[self.batch.is_space].tolist()):
            is_blank_line[i] = bool(HAS_BLANK_LINE(self.texts[i]))
        return is_blank_line[self.types]

    def _going_with_next(self, hidden: ndarray, is_blank_line: ndarray) -> ndarray:
        """For each token, whether it is hidden and belongs with the word after it.

        Those that do are apparatus that opens something, and marks that begin a paragraph. So do
        all that lie between one of these and that word, or their arcs would cross.
        """
        batch = self.batch

        def latest(chosen: ndarray) -> ndarray:
            """For each token, return the index of the last chosen one up to it, or else -1."""
            return numpy.maximum.accumulate(numpy.where(chosen, numpy.arange(len(batch)), -1))

        last_word = latest(~hidden)
        opens = hidden & ~batch.is_space & (latest(is_blank_line) > last_word)
        opens[[i for i in self.apparatus.tolist() if batch.read_as[i].goes_with_next]] = True
        paragraph = numpy.cumsum(is_blank_line | (batch.presets == STARTS))
        next_paragraph = numpy.append(paragraph[self.tokens], 0)[numpy.cumsum(~hidden)]
        return latest(opens & (paragraph == next_paragraph)) > last_word

    def _expand(self) -> None:
        """Put each contraction's words in the place of its token."""
        found = self.batch.contractions
        counts = numpy.ones(len(self.batch), dtype=int)
        counts[list(found)] = [len(forms) for forms in found.values()]
        counts = counts[self.tokens]
        self.tokens = self.tokens.repeat(counts)
        self.types = self.types.repeat(counts)
        self.presets = self.presets.repeat(counts)
        self.presets[1:][self.tokens[1:] == self.tokens[:-1]] = CONTINUES
        texts: dict[int, str] = {}
        for token, first in zip(found, numpy.searchsorted(self.tokens, list(found)).tolist()):
            if first < len(self.tokens) and self.tokens[first] == token:
                self.contractions[token] = (first, found[token])
                texts.update(enumerate(found[token], first))
        self._read_as(texts)

    def __len__(self) -> int:
        return len(self.tokens)

    def follow(self, chosen: ndarray) -> ndarray:
        """For each word, whether its token or one that is hidden just before it is `chosen`."""
        so_far = numpy.cumsum(chosen)[self.tokens]
        return so_far > numpy.append(0, so_far[:-1])

    def runs(self) -> list[int]:
        """Return the lengths of the stretches of words that begin at each preset sentence start."""
        return lengths_of(self.presets == STARTS)

    def passage_edges(self) -> list[int]:
        """Return the index of each passage's first word, and last the number of words."""
        return numpy.searchsorted(self.tokens, self.batch.passage_starts).tolist()

    def in_capitals(self, chosen: ndarray) -> "Words":
        """Return a copy with the chosen words in capitals, to teach a model to do without case."""
        changed = copy(self)
        distinct, which = numpy.unique(self.types[chosen], return_inverse=True)
        readings = [self.readings[i] for i in distinct.tolist()]
        capitals = [Reading(reading.form.upper(), reading.clean.upper()) for reading in readings]
        changed.texts = self.texts + [reading.clean for reading in capitals]
        changed.readings = self.readings + capitals
        changed.forms = [reading.form for reading in changed.readings]
        changed.types = self.types.copy()
        changed.types[chosen] = len(self.readings) + which
        return changed

    def with_presets(self, presets: ndarray) -> "Words":
        """Return a copy with other presets, and so with other `runs`."""
        changed = copy(self)
        changed.presets = presets
        return changed

    def narrowed(self, kept: list[int], types: ndarray) -> "Words":
        """Return a copy with only some of the `texts`, and with new `types` among those."""
        changed = copy(self)
        changed.texts = [self.texts[i] for i in kept]
        changed.readings = [self.readings[i] for i in kept]
        changed.forms = [self.forms[i] for i in kept]
        changed.types = types
        return changed

    def select(self, rows: ndarray) -> ndarray:
        """Turn a row for each token into a row for each word."""
        return rows if self.is_tokens else rows[self.tokens]

    def spread(self, rows: ndarray) -> ndarray:
        """Turn a row for each word into a row for each token.

        A hidden token gets zeros, and a contraction gets the row of its last word.
        """
        if self.is_tokens:
            return rows
        spread = numpy.zeros((len(self.batch), *rows.shape[1:]), dtype=rows.dtype)
        spread[self.tokens] = rows
        return spread
