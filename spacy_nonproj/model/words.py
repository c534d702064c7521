"""The words of a batch of tokens, as the model sees them."""

from copy import copy
from operator import attrgetter

import numpy
from numpy import ndarray

from ..syntax.trees.arcs import lengths_of
from ..text.marks import SENTENCE_ENDS
from ..text.spelling import Reading, Spelling
from .batch import CONTINUES, OPEN, STARTS, TokenBatch

NO_TOKENS = numpy.zeros(0, dtype=int)


class Words:
    """What the model sees of a TokenBatch.

    Each word is spelled as the treebank would spell it. Whitespace is hidden, and so are marks that
    the treebank lacks. A contraction is several words.

    readings: the batch's distinct words, and `forms` their forms.
    marks: the indices of the tokens that are hidden and are not whitespace.
    contractions: for each token that is several words, the index of its first word, and its forms.

    These have an item for each word:
    types: its place in `readings`.
    tokens: the index of its token.
    presets: STARTS, CONTINUES or OPEN.
    sources: in training, 0 for the main treebank or else the number of another. None if all are 0.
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
        self.readings = spelling.read_all(batch.texts)
        self.types = batch.types
        self.tokens = numpy.arange(len(batch))
        self.presets = batch.presets
        self.marks = NO_TOKENS
        self.contractions: dict[int, tuple[int, list[str]]] = {}
        self.sources: ndarray | None = None
        self._hide(shown)
        self.has_hidden = len(self.tokens) < len(batch)
        if expand and batch.contractions:
            self._expand(spelling)
        self.forms = list(map(attrgetter("form"), self.readings))
        # Whether word i is token i throughout, which saves work.
        self.is_tokens = not self.has_hidden and not self.contractions

    def _hide(self, shown: ndarray | None) -> None:
        """Leave out whitespace and unknown marks, and pass on their presets to the next word."""
        batch = self.batch
        is_unknown = list(map(attrgetter("is_unknown_mark"), self.readings))
        hidden = batch.is_space
        if any(is_unknown):
            is_mark = numpy.array(is_unknown)[self.types] & ~hidden
            # Marks with no word in their sentence have nothing to hang on, so they are parsed.
            sentence = numpy.cumsum(batch.presets == STARTS)
            hidden = hidden | (is_mark & numpy.isin(sentence, sentence[~is_mark & ~hidden]))
        if shown is not None:
            hidden = hidden & ~shown
        if not numpy.count_nonzero(hidden):
            return
        self.marks = numpy.flatnonzero(hidden & ~batch.is_space)
        self.tokens = numpy.flatnonzero(~hidden)
        self.presets = batch.presets[self.tokens]
        self.presets[self.follow(batch.presets == STARTS)] = STARTS
        if len(self.marks):
            is_stop = numpy.array([not SENTENCE_ENDS.isdisjoint(r.form) for r in self.readings])
            follows_stop = self.follow(is_stop[self.types] & hidden)
            self.presets[follows_stop & (self.presets == OPEN)] = STARTS
        self.types = self.types[self.tokens]

    def _expand(self, spelling: Spelling) -> None:
        """Put each contraction's words in the place of its token."""
        found = self.batch.contractions
        counts = numpy.ones(len(self.batch), dtype=int)
        counts[list(found)] = [len(forms) for forms in found.values()]
        counts = counts[self.tokens]
        self.tokens = self.tokens.repeat(counts)
        self.types = self.types.repeat(counts)
        self.presets = self.presets.repeat(counts)
        self.presets[1:][self.tokens[1:] == self.tokens[:-1]] = CONTINUES
        places: dict[str, int] = {}
        words = []
        types = []
        for token, first in zip(found, numpy.searchsorted(self.tokens, list(found)).tolist()):
            if first < len(self.tokens) and self.tokens[first] == token:
                self.contractions[token] = (first, found[token])
                for word, form in enumerate(found[token], first):
                    words.append(word)
                    types.append(places.setdefault(form, len(self.readings) + len(places)))
        self.types[words] = types
        self.readings += spelling.read_all(list(places))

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
        changed.readings = self.readings + capitals
        changed.forms = [reading.form for reading in changed.readings]
        changed.types = self.types.copy()
        changed.types[chosen] = len(self.readings) + which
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
