"""The words of a batch of Docs, as the model sees them."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property, partial
from itertools import accumulate

import numpy
from numpy import ndarray
from spacy.attrs import IS_SPACE, LEMMA, MORPH, ORTH, POS, SENT_START, TAG
from spacy.tokens import Doc

from ..pipeline.docs.arrays import run_lengths, string_of, token_array, vocabs_of
from ..pipeline.docs.user_data import WORDS, token_data
from ..text.spelling import SENTENCE_ENDS, Reading, Spelling
from .lookup import distinct_keys

# All that parsing reads of a Doc, taken at once since each call to a Doc is slow.
ATTRS = [ORTH, IS_SPACE, SENT_START, LEMMA, POS, TAG, MORPH]
NO_TOKENS = numpy.zeros(0, dtype=int)


class Words:
    """Whitespace, and marks that the treebank lacks, are hidden. A contraction is several words.

    readings: the batch's distinct words.
    By word:
        types: its place in `readings`.
        tokens: its Token's place among the batch's tokens.
        presets: 1 where it must start a sentence, -1 where it must not, 0 where that is open.
        sources: 0, or in training the number of the other treebank that it is from.
    By token:
        orths, is_space, token_presets.
    contractions: for each token that is several words, its first word and their forms.
    marks: the tokens that are hidden and not whitespace.
    """

    def __init__(
        self,
        docs: Sequence[Doc],
        spelling: Spelling,
        *,
        expand: bool = False,
        shown: ndarray | None = None,
    ) -> None:
        """`expand` says whether to use contractions' words. `shown` tokens are never hidden."""
        self.docs, self.vocabs = docs, vocabs_of(docs)
        array = token_array(docs, ATTRS)
        self.n_tokens, self._array = len(array), array
        self.doc_starts = list(accumulate(map(len, docs), initial=0))
        self.orths, self.is_space = array[:, 0], array[:, 1] != 0
        self.token_presets = self.presets = array[:, 2].astype("int64")
        self.token_presets[[start for start in self.doc_starts if start < self.n_tokens]] = 1
        self.tokens, self.marks = numpy.arange(self.n_tokens), NO_TOKENS
        self.contractions: dict[int, tuple[int, list[str]]] = {}
        self.sources: ndarray | None = None
        self._read(spelling)
        self._hide(shown)
        self.has_hidden = len(self.tokens) < self.n_tokens
        if expand and any(doc.user_data for doc in docs):
            self._expand(spelling)
        self.is_tokens = not self.has_hidden and not self.contractions

    def _read(self, spelling: Spelling) -> None:
        (orths, self.types), known = distinct_keys(self.orths), spelling.remembered
        vocabs, remember = self.vocabs, spelling.remember
        text_of = (
            vocabs[0].strings.__getitem__ if len(vocabs) == 1 else partial(string_of, vocabs=vocabs)
        )
        self.readings = [known.get(orth) or remember(orth, text_of(orth)) for orth in orths]

    def _hide(self, shown: ndarray | None) -> None:
        is_unknown = [reading.is_unknown_mark for reading in self.readings]
        hidden = self.is_space
        if any(is_unknown):
            is_mark = numpy.array(is_unknown)[self.types] & ~hidden
            # Marks with no word in their sentence have nothing to hang on, so they are parsed.
            sentence = numpy.cumsum(self.token_presets == 1)
            hidden = hidden | (is_mark & numpy.isin(sentence, sentence[~is_mark & ~hidden]))
        if shown is not None:
            hidden = hidden & ~shown
        if numpy.count_nonzero(hidden):
            self.marks = numpy.flatnonzero(hidden & ~self.is_space)
            self.tokens = numpy.flatnonzero(~hidden)
            self.presets = self.token_presets[self.tokens]
            self.presets[self.follow(self.token_presets == 1)] = 1
            if len(self.marks):
                ends = numpy.array([not SENTENCE_ENDS.isdisjoint(r.form) for r in self.readings])
                self.presets[self.follow(ends[self.types] & hidden) & (self.presets == 0)] = 1
            self.types = self.types[self.tokens]

    def follow(self, chosen: ndarray) -> ndarray:
        """By word, whether it or a token hidden just before it is among the chosen tokens."""
        so_far = numpy.cumsum(chosen)[self.tokens]
        return so_far > numpy.append(0, so_far[:-1])

    def _expand(self, spelling: Spelling) -> None:
        found = {
            start + i: [word["form"] for word in words]
            for doc, start in zip(self.docs, self.doc_starts)
            for i, words in token_data(doc, WORDS).items()
        }
        if not found:
            return
        counts = numpy.ones(self.n_tokens, dtype=int)
        counts[list(found)] = [len(forms) for forms in found.values()]
        counts = counts[self.tokens]
        self.tokens, self.types = self.tokens.repeat(counts), self.types.repeat(counts)
        self.presets = self.presets.repeat(counts)
        self.presets[1:][self.tokens[1:] == self.tokens[:-1]] = -1
        places: dict[str, int] = {}
        words, types = [], []
        for token, first in zip(found, numpy.searchsorted(self.tokens, list(found)).tolist()):
            if first < len(self.tokens) and self.tokens[first] == token:
                self.contractions[token] = (first, found[token])
                for word, form in enumerate(found[token], first):
                    words.append(word)
                    types.append(places.setdefault(form, len(self.readings) + len(places)))
        self.types[words] = types
        self.readings += map(spelling.read, places)

    def __len__(self) -> int:
        return len(self.tokens)

    @cached_property
    def forms(self) -> list[str]:
        return [reading.form for reading in self.readings]

    def attributes(self, attrs: Sequence[int]) -> ndarray:
        """Shape (tokens, attrs), for lemmas and tags as they were when the batch was read."""
        return self._array[:, [ATTRS.index(attr) for attr in attrs]]

    def runs(self) -> list[int]:
        """The lengths of the stretches that begin at each preset sentence start."""
        return run_lengths(self.presets == 1)

    def in_capitals(self, chosen: ndarray) -> "Words":
        """A copy with the chosen words in capitals, to teach a model to do without case."""
        changed = copy(self)
        distinct, which = numpy.unique(self.types[chosen], return_inverse=True)
        readings = [self.readings[i] for i in distinct.tolist()]
        changed.readings = self.readings + [
            Reading(r.form.upper(), r.clean.upper()) for r in readings
        ]
        changed.forms = [reading.form for reading in changed.readings]
        changed.types = self.types.copy()
        changed.types[chosen] = len(self.readings) + which
        return changed

    def select(self, rows: ndarray) -> ndarray:
        """From a row for each token to a row for each word."""
        return rows if self.is_tokens else rows[self.tokens]

    def spread(self, rows: ndarray) -> ndarray:
        """The reverse, with zeros for hidden tokens. A contraction gets its last word's row."""
        if self.is_tokens:
            return rows
        spread = numpy.zeros((self.n_tokens, *rows.shape[1:]), dtype=rows.dtype)
        spread[self.tokens] = rows
        return spread

    def locate(self, word: int) -> tuple[int, int]:
        """The Doc that a word is in, and its token's index there."""
        doc = int(numpy.searchsorted(self.doc_starts, self.tokens[word], side="right")) - 1
        return doc, int(self.tokens[word] - self.doc_starts[doc])

    def as_docs(self) -> list[Doc]:
        """Docs whose tokens are just these words, for an encoder that is not ours."""
        edges = numpy.searchsorted(self.tokens, self.doc_starts).tolist()
        texts = [self.readings[i].clean for i in self.types.tolist()]
        return [
            _copy_of(doc, self.tokens[a:b] - start, texts[a:b], self.presets[a:b])
            for doc, start, a, b in zip(self.docs, self.doc_starts, edges, edges[1:])
        ]


def _copy_of(doc: Doc, kept: ndarray, texts: list[str], presets: ndarray) -> Doc:
    tokens = [doc[i] for i in kept.tolist()]
    is_same = [token.text == text for token, text in zip(tokens, texts)]
    if len(kept) == len(doc) and all(is_same):
        return doc
    following = [*kept[1:].tolist(), len(doc)]
    spaces = [bool(t.whitespace_) or t.i + 1 != after for t, after in zip(tokens, following)]
    texts = [text or token.text for token, text in zip(tokens, texts)]
    copied = Doc(doc.vocab, words=texts, spaces=spaces)
    attrs = ["NORM", "LEMMA", "POS", "TAG", "MORPH", "DEP", "ENT_IOB", "ENT_TYPE", "ENT_ID"]
    attrs += ["ENT_KB_ID", "SENT_START"]
    array = token_array([doc], attrs)[kept]
    array[:, 0] *= numpy.array(is_same, dtype=bool)
    array[:, -1] = presets.view("uint64")
    return copied.from_array(attrs, array) if tokens else copied
