"""What stands for the encoder in a linear model: each word's attributes, as hashes."""

from collections.abc import Callable

import numpy
from numpy import ndarray
from spacy.attrs import IS_SPACE, LEMMA, LOWER, MORPH, POS, TAG
from spacy.strings import hash_string
from spacy.tokens import Doc
from thinc.api import Model

from ..errors import InputError
from ..layers.weights import CPU
from ..words.batch import split_rows, token_array


def word_attributes(columns: list[str]) -> Model:
    attrs = {"settings": {"columns": columns}, "reads": ["LEMMA", "POS", "TAG", "MORPH"]}
    return Model("word_attributes", forward, dims={"nO": len(columns)}, attrs=attrs, ops=CPU)


def forward(model: Model, docs: list[Doc], is_train: bool) -> tuple[list[ndarray], Callable]:
    form, lemma, pos, tag, morph, is_space = token_array(
        docs, [LOWER, LEMMA, POS, TAG, MORPH, IS_SPACE]
    ).T
    columns = model.attrs["settings"]["columns"]
    known = {"form": form, "lemma": numpy.where(lemma, lemma, form), "tag": tag, "morph": morph}
    known["pos"] = numpy.where(pos, pos, tag)
    if {"pos", "tag"} & set(columns) and not known["pos"].any() and not is_space.all():
        raise InputError(
            "A linear parser needs tags, and these words have none. Give it a tagged CoNLL file, "
            "put a tagger or morphologizer before it, or use another preset."
        )
    bundles, first, which = numpy.unique(morph, return_index=True, return_inverse=True)
    owners = numpy.searchsorted(numpy.cumsum([len(doc) for doc in docs]), first, side="right")
    texts = [docs[i].vocab.strings[key] for i, key in zip(owners.tolist(), bundles.tolist())]
    for column in set(columns) - known.keys():
        name = f"|{column.removeprefix('morph[')[:-1]}="
        values = [f"|{text}".partition(name)[2].partition("|")[0] for text in texts]
        known[column] = numpy.array([v and hash_string(v) or 0 for v in values], "uint64")[which]
    rows = numpy.stack([known[column] for column in columns], axis=1)
    return split_rows(rows, docs), lambda d_rows: []
