"""The way in from Docs to the model."""

from collections.abc import Sequence
from itertools import accumulate

import numpy
from numpy import ndarray
from spacy.attrs import IDS
from spacy.tokens import Doc

from ...formats.conll.tag_columns import TAG_ATTRIBUTES
from ...model.batch import TokenBatch
from ...syntax.trees.arcs import Arcs
from .arrays import string_finder, token_array, vocabs_of
from .doc_arcs import read_arcs
from .lookup import distinct_keys
from .multiword_tokens import read_contractions
from .read_as import read_as_notes

# All that parsing usually reads of a Doc. It is taken at once, since each call to a Doc is slow.
READ_AT_ONCE = ("ORTH", "IS_SPACE", "SPACY", "SENT_START", *TAG_ATTRIBUTES)
COLUMNS = {name: column for column, name in enumerate(READ_AT_ONCE)}
ATTRS = [IDS[name] for name in READ_AT_ONCE]


class DocBatch(TokenBatch):
    """Some Docs as the model's input. Each Doc is a passage.

    vocabs: the Docs' vocabularies, which need not be the parser's.
    orths: spaCy's integer for each token's text.
    """

    def __init__(self, docs: Sequence[Doc]) -> None:
        self.docs = docs
        self.vocabs = vocabs_of(docs)
        self._find_string = string_finder(self.vocabs)
        self._array = token_array(docs, ATTRS)
        self.orths = self._array[:, COLUMNS["ORTH"]]
        keys, types = distinct_keys(self.orths)
        passage_starts = list(accumulate(map(len, docs), initial=0))
        contractions = {}
        read_as = {}
        for doc, start in zip(docs, passage_starts):
            if doc.user_data:
                for i, words in read_contractions(doc).items():
                    contractions[start + i] = [word["form"] for word in words]
                for i, read in read_as_notes(doc).items():
                    read_as[start + i] = read
        super().__init__(
            texts=list(map(self._find_string, keys)),
            types=types,
            is_space=self._array[:, COLUMNS["IS_SPACE"]].astype(bool),
            has_space=self._array[:, COLUMNS["SPACY"]],
            presets=self._array[:, COLUMNS["SENT_START"]].view("int64"),
            passage_starts=passage_starts,
            contractions=contractions,
            read_as=read_as,
        )

    def attributes(self, names: Sequence[str]) -> ndarray:
        if all(name in TAG_ATTRIBUTES for name in names):
            return self._array.take([COLUMNS[name] for name in names], axis=1)
        return token_array(self.docs, names)

    def may_have(self, names: Sequence[str]) -> bool:
        """Whether a token may have a value for any of these attributes. It is quickly told."""
        tags = self._array[:, -len(TAG_ATTRIBUTES) :]
        return not set(names).issubset(TAG_ATTRIBUTES) or bool(numpy.count_nonzero(tags))

    def string(self, key: int) -> str:
        return self._find_string(key)

    def arcs(self) -> Arcs:
        return Arcs.join(list(map(read_arcs, self.docs))) if self.docs else super().arcs()
