"""What takes the encoder's place for a symbolic scorer: each word's attributes, as hashes."""

from collections.abc import Callable, Sequence

import numpy
from numpy import ndarray

from ...errors import InputError
from ...formats.conll.tags import TAG_ATTRIBUTES
from ..layers.layer import Layer
from ..words import Words


class WordAttributes(Layer):
    """Maps Words to hashes of shape (words, columns), with 0 for what a word lacks.

    A column is named as in the templates: form, lemma, pos, tag, morph, or like morph[Case].
    """

    __slots__ = ()

    def __init__(self, columns: list[str]) -> None:
        super().__init__(
            "word_attributes", settings={"columns": columns}, dims={"nO": len(columns)}
        )

    @property
    def attributes_read(self) -> Sequence[str]:
        return TAG_ATTRIBUTES

    def encode(self, words: Words, is_train: bool) -> tuple[ndarray, Callable]:
        """Return the words' rows, and a backward pass that has nothing to do."""
        # Imported here, so that a parser with an encoder can run without spaCy.
        from spacy.strings import get_string_id, hash_string

        columns = self.settings["columns"]
        lemma, pos, tag, morph = words.select(words.batch.attributes(TAG_ATTRIBUTES)).T
        forms = [get_string_id(form.lower()) for form in words.forms]
        form = numpy.array(forms, dtype="uint64")[words.types]
        known = {
            "form": form,
            "lemma": numpy.where(lemma, lemma, form),
            "pos": numpy.where(pos, pos, tag),
            "tag": tag,
            "morph": morph,
        }
        if {"pos", "tag"} & set(columns) and not known["pos"].any():
            raise InputError(
                "This parser needs tags, and these words have none. Give it a tagged CoNLL file, "
                "put a tagger or morphologizer before it, or use another preset."
            )
        keys, which = numpy.unique(morph, return_inverse=True)
        bundles = list(map(words.batch.string, keys.tolist()))
        for column in set(columns) - known.keys():
            values = (_feature_value(bundle, column) for bundle in bundles)
            hashes = [hash_string(value) if value else 0 for value in values]
            known[column] = numpy.array(hashes, dtype="uint64")[which]
        return numpy.stack([known[column] for column in columns], axis=1), lambda d_rows: None

    def strings(self, words: Words) -> dict[int, str]:
        """Return the string behind each hash in the words' rows."""
        from spacy.strings import get_string_id, hash_string

        keys = numpy.unique(words.batch.attributes(TAG_ATTRIBUTES)).tolist()
        strings = {key: words.batch.string(key) for key in keys}
        columns = self.settings["columns"]
        values = [_feature_value(text, column) for text in strings.values() for column in columns]
        strings |= {hash_string(value): value for value in values}
        return strings | {get_string_id(form.lower()): form.lower() for form in words.forms}


def _feature_value(bundle: str, column: str) -> str:
    """Return the value that a bundle of features has for a column such as morph[Case], or ''."""
    name = column.removeprefix("morph[").removesuffix("]")
    return f"|{bundle}".partition(f"|{name}=")[2].partition("|")[0]
