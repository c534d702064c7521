"""Each word as the sum of the embeddings of its form, its shape and its affixes."""

from collections.abc import Callable
from typing import Any

import numpy
from numpy import ndarray
from spacy.attrs import IDS, ORTH
from spacy.ml.staticvectors import StaticVectors
from spacy.tokens import Doc
from thinc.api import Model, to_numpy
from thinc.types import Floats2d, Ragged

from ..errors import InputError, check_range
from ..kernels.rows import add_to_rows, sum_rows
from ..layers.weights import CPU, Memo, gradient_of, param, set_params, uniform
from ..words.batch import split_rows, token_array
from .subwords import Lexicon, subword_keys

# A feature seen c times is taken for unknown in training with probability RARITY / (RARITY + c).
RARITY = 1.0
# This share of the words loses its stem in training, so that endings learn to stand alone.
STEM_DROPOUT = 0.1
# Counting stops after this many Docs, so that a streamed corpus cannot fill the memory.
MAX_COUNTED_DOCS = 1_000_000


def build_subword_embed(
    width: int,
    rows: int,
    prefixes: list[int],
    suffixes: list[int],
    attrs: list[str],
    include_static_vectors: bool,
) -> Model[list[Doc], list[Floats2d]]:
    """`rows` is how many features get an embedding. `attrs` names further token attributes."""
    settings = {
        "width": width,
        "rows": rows,
        "prefixes": prefixes,
        "suffixes": suffixes,
        "attrs": attrs,
    }
    check_range("The embedding's width", width, 1)
    check_range("rows", rows, n_columns(settings))
    for length in (*prefixes, *suffixes):
        check_range("The length of a prefix or suffix", length, 1)
    for name in attrs:
        if name not in IDS:
            raise InputError(f"Unknown token attribute {name!r}. Try POS, MORPH, TAG or LEMMA.")
    return Model(
        "subword_embed",
        forward,
        init=init,
        dims={"nO": width},
        params={"E": None},
        layers=[StaticVectors(width)] if include_static_vectors else [],
        attrs={
            "settings": settings,
            "reads": attrs,
            "count_words": count_words,
            "keys": None,
            "counts": None,
            "counted": set(),
            "memo": Memo(),
        },
        ops=CPU,
    )


def init(model: Model, X: list[Doc] | None = None, Y: Any = None) -> None:
    rows = model.attrs["settings"]["rows"]
    set_params(model, E=uniform((rows, model.get_dim("nO")), 0.2))
    model.attrs["keys"] = numpy.zeros(rows, dtype="uint64")
    model.attrs["counts"] = numpy.zeros(rows, dtype="float32")
    model.attrs["counted"] = set()
    for layer in model.layers:
        layer.initialize(X=X)


def token_keys(model: Model, docs: list[Doc]) -> ndarray:
    """Shape (tokens, features). The string work is done once for each word type."""
    settings = model.attrs["settings"]
    array = token_array(docs, [ORTH, *settings["attrs"]])
    types, token_types = numpy.unique(array[:, 0], return_inverse=True)
    strings = docs[0].vocab.strings
    try:
        forms = [strings[orth] for orth in types.tolist()]
    except KeyError:  # Docs with vocabularies of their own
        texts = {token.orth: token.text for doc in docs for token in doc}
        forms = [texts[orth] for orth in types.tolist()]
    lengths = [numpy.array(settings[kind], dtype=numpy.intc) for kind in ("prefixes", "suffixes")]
    # Small values, such as those of POS, would otherwise collide from column to column.
    salt = numpy.arange(1, array.shape[1], dtype="uint64") << numpy.uint64(48)
    return numpy.hstack([subword_keys(forms, *lengths)[token_types], array[:, 1:] + salt])


def n_columns(settings: dict[str, Any]) -> int:
    """A word's features: its form, its shape, its affixes and its attributes."""
    return 2 + sum(len(settings[kind]) for kind in ("prefixes", "suffixes", "attrs"))


def lexicon(model: Model) -> Lexicon:
    columns = n_columns(model.attrs["settings"])
    for name in ("keys", "counts"):
        if not model.attrs[name].flags.writeable:  # as when just loaded
            model.attrs[name] = model.attrs[name].copy()
    return model.attrs["memo"].get("keys", model.attrs["keys"], lambda k: Lexicon(k, columns))


def stem_columns(model: Model) -> list[bool]:
    """Which features tell the stem: the form, and the longer affixes."""
    settings = model.attrs["settings"]
    affixes = [n > 2 for n in settings["prefixes"]] + [n > 3 for n in settings["suffixes"]]
    return [True, False, *affixes, *(False for _ in settings["attrs"])]


def count_words(model: Model, docs: list[Doc], keys: ndarray | None = None) -> None:
    """Gives rows to the features of Docs not met before, the commonest first, and counts them.

    This goes on during training, since a `tok2vec` component is initialized on ten Docs only.
    """
    counted, new = model.attrs["counted"], []
    for doc_keys in split_rows(token_keys(model, docs) if keys is None else keys, docs):
        digest = hash(tuple(doc_keys.sum(axis=1).tolist()))
        if digest not in counted and len(counted) < MAX_COUNTED_DOCS:
            counted.add(digest)
            new.append(doc_keys)
    if new:
        keys = numpy.concatenate(new)
        distinct, counts = numpy.unique(keys, return_counts=True)
        lexicon(model).add(distinct[numpy.argsort(-counts, kind="stable")])
        numpy.add.at(model.attrs["counts"], lexicon(model).rows(keys).ravel(), numpy.float32(1))


def forward(model: Model, docs: list[Doc], is_train: bool) -> tuple[list[ndarray], Callable]:
    if not any(map(len, docs)):
        return [numpy.zeros((0, model.get_dim("nO")), "float32") for _ in docs], lambda dYs: []
    keys = token_keys(model, docs)
    if is_train:
        count_words(model, docs, keys)
    rows = lexicon(model).rows(keys)
    if is_train:
        dropped = numpy.random.random(rows.shape) * (RARITY + model.attrs["counts"][rows]) < RARITY
        dropped |= (numpy.random.random((len(rows), 1)) < STEM_DROPOUT) & stem_columns(model)
        rows = numpy.where(dropped, numpy.arange(rows.shape[1], dtype=numpy.intc), rows)
    Y = sum_rows(param(model, "E"), rows)
    static = [layer(docs, is_train) for layer in model.layers]
    for vectors, _ in static:
        Y += to_numpy(vectors.dataXd)

    def backprop(dYs: list[ndarray]) -> list[Doc]:
        dY = numpy.concatenate(dYs)
        add_to_rows(gradient_of(model, "E"), rows, dY)
        for layer, (vectors, backprop_vectors) in zip(model.layers, static):
            backprop_vectors(Ragged(layer.ops.asarray(dY), vectors.lengths))
        return []

    return split_rows(Y, docs), backprop
