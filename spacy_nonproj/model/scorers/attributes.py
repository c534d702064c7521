"""What stands for the encoder with symbolic features: each word's attributes, as hashes."""

from collections.abc import Callable, Sequence

import numpy
from numpy import ndarray
from spacy.attrs import LEMMA, MORPH, POS, TAG
from spacy.strings import get_string_id, hash_string

from ...errors import InputError
from ...pipeline.docs.arrays import string_of
from ..layers.layer import Layer
from ..words import Words


class WordAttributes(Layer):
    """Maps Words to shape (words, columns). A column is named as in the templates."""

    __slots__ = ()

    def __init__(self, columns: list[str]) -> None:
        super().__init__(
            "word_attributes", settings={"columns": columns}, dims={"nO": len(columns)}
        )

    @property
    def attributes_read(self) -> Sequence[str]:
        return ("LEMMA", "POS", "TAG", "MORPH")

    def forward(self, words: Words, is_train: bool) -> tuple[ndarray, Callable]:
        lemma, pos, tag, morph = words.select(words.attributes([LEMMA, POS, TAG, MORPH])).T
        form = _hashes([form.lower() for form in words.forms])[words.types]
        columns = self.settings["columns"]
        known = {"form": form, "lemma": numpy.where(lemma, lemma, form), "tag": tag, "morph": morph}
        known["pos"] = numpy.where(pos, pos, tag)
        if {"pos", "tag"} & set(columns) and not known["pos"].any():
            raise InputError(
                "This parser needs tags, and these words have none. Give it a tagged CoNLL file, "
                "put a tagger or morphologizer before it, or use another preset."
            )
        bundles, which = numpy.unique(morph, return_inverse=True)
        texts = [string_of(key, words.vocabs) for key in bundles.tolist()]
        for column in set(columns) - known.keys():
            name = f"|{column.removeprefix('morph[')[:-1]}="
            values = [f"|{text}".partition(name)[2].partition("|")[0] for text in texts]
            known[column] = numpy.array([v and hash_string(v) or 0 for v in values], "uint64")[
                which
            ]
        return numpy.stack([known[column] for column in columns], axis=1), lambda d_rows: None


def _hashes(strings: list[str]) -> ndarray:
    return numpy.array([get_string_id(string) for string in strings], dtype="uint64")
