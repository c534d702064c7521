"""What the scorers that read feature templates share, and what takes the encoder's place."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy
from numpy import ndarray

from ...errors import InputError
from ...formats.conll.tag_columns import TAG_ATTRIBUTES
from ..layers.layer import Layer
from ..words import Words
from .extraction import Extractor
from .scorer_layer import TransitionScorer
from .templates import Templates, compile_templates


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


class SymbolicScorer(TransitionScorer):
    """A scorer whose features come from templates over words' attributes."""

    __slots__ = ()
    layer_names = ("attributes",)

    def __init__(
        self,
        name: str,
        templates: list[str],
        label_templates: list[str],
        settings: dict[str, Any],
        params: Sequence[str] = (),
    ) -> None:
        settings = {"templates": templates, "label_templates": label_templates, **settings}
        attributes = WordAttributes(_compile(templates, label_templates)[2])
        super().__init__(name, params=params, settings=settings, layers=[attributes])

    @property
    def own_encoder(self) -> WordAttributes:
        return self.children[0]

    def move_templates(self) -> Templates:
        """Return the templates that score moves."""
        return _compile(self.settings["templates"], self.settings["label_templates"])[0]

    def extractors(self) -> tuple[Extractor, Extractor]:
        """Return the compiled templates for moves, and those for labels."""
        return _extractors(*(tuple(self.settings[key]) for key in ("templates", "label_templates")))


def _compile(moves: Sequence[str], labels: Sequence[str]) -> tuple[Templates, Templates, list[str]]:
    """Return the templates for moves and for labels, and the word attributes that they read."""
    columns = ["form"]
    for_moves = compile_templates(moves, columns, for_labels=False)
    return for_moves, compile_templates(labels, columns, for_labels=True), columns


@lru_cache(maxsize=8)
def _extractors(moves: tuple[str, ...], labels: tuple[str, ...]) -> tuple[Extractor, Extractor]:
    for_moves, for_labels, _ = _compile(moves, labels)
    return Extractor(for_moves, 0), Extractor(for_labels, 1)
