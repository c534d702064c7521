"""The parser's model: an encoder, and the scorers and heads that read its output.

Calling it gives the encoder's row for each word. Search then calls the other parts by reference.
"""

from collections.abc import Callable
from typing import Any

import numpy
from numpy import ndarray
from spacy.attrs import LEMMA, MORPH, NORM, POS, SENT_START, TAG
from spacy.tokens import Doc
from thinc.api import Model, to_numpy

from ..errors import InputError
from ..layers.weights import CPU, dropout_mask
from ..scorers.scorer_layer import ScorerInput
from ..systems.system import System
from ..words.batch import Words, split_rows

SAMPLE_DOCS = 10


def build_parser(
    tok2vec: Model | None,
    scorer: Model,
    arc_scorer: Model | None = None,
    tag_head: Model | None = None,
    boundary_head: Model | None = None,
) -> Model:
    if (tok2vec is None) != bool(scorer.has_ref("tok2vec")):
        raise InputError("Give a neural scorer a tok2vec, and set it to null for a linear one.")
    if tok2vec is None and (arc_scorer or tag_head or boundary_head):
        raise InputError("With no tok2vec, set arc_scorer, tag_head and boundary_head to null.")
    parts = {
        "tok2vec": tok2vec or scorer.get_ref("tok2vec"),
        "scorer": scorer,
        "arc_scorer": arc_scorer,
        "tag_head": tag_head,
        "boundary_head": boundary_head,
    }
    layers = [layer for layer in parts.values() if layer is not None]
    return Model("parser", forward, layers=layers, refs=parts, attrs={"dropout_rate": 0.0}, ops=CPU)


def initialize_parser(
    model: Model, docs: list[Doc], system: System, n_labels: int, n_tags: int
) -> None:
    """The sizes depend on the system and the labels, which thinc's `initialize` cannot pass."""
    tok2vec = model.get_ref("tok2vec")
    docs = [doc for doc in docs if len(doc)]
    tok2vec.initialize(X=docs[:SAMPLE_DOCS])
    for node in tok2vec.walk():
        if "count_words" in node.attrs:
            node.attrs["count_words"](node, docs)
    width = tok2vec.maybe_get_dim("nO") or tok2vec.predict(docs[:1])[0].shape[1]
    rows = numpy.zeros((1, width), dtype="float32")
    for name in ("scorer", "arc_scorer"):
        if model.has_ref(name):
            model.get_ref(name).initialize(X=ScorerInput(rows, system, n_labels, False))
    for name, n_out in (("tag_head", n_tags), ("boundary_head", 1)):
        if model.has_ref(name):
            model.get_ref(name).initialize(X=rows, Y=numpy.zeros((1, n_out)))


def listens(model: Model) -> bool:
    """Whether the encoder is another component's."""
    return any(hasattr(node, "upstream_name") for node in model.walk())


def attributes_read(model: Model) -> set[str]:
    """The token attributes, beyond the text, that our own layers take as input."""
    return {name for node in model.walk() for name in node.attrs.get("reads", ())}


def forward(
    model: Model, batch: tuple[list[Doc], Words], is_train: bool
) -> tuple[ndarray, Callable]:
    docs, words = batch
    tok2vec = model.get_ref("tok2vec")
    # A listener must be given the very Docs that its component saw.
    copied = words.has_whitespace and not listens(model)
    if copied:
        docs = without_whitespace(docs, words)
    outputs, backprop_tok2vec = tok2vec(docs, is_train)
    rows = numpy.concatenate([to_numpy(output) for output in outputs if len(output)])
    if not copied:
        rows = words.select(rows)
    if not is_train or rows.dtype.kind != "f":
        return rows, lambda d_rows: []
    mask = dropout_mask(model, rows.shape)

    def backprop(d_rows: ndarray) -> Any:
        d_rows = d_rows * mask if copied else words.spread(d_rows * mask)
        return backprop_tok2vec(split_rows(tok2vec.ops.asarray(d_rows), docs))

    return rows * mask, backprop


def without_whitespace(docs: list[Doc], words: Words) -> list[Doc]:
    attrs: list[Any] = [NORM, LEMMA, POS, TAG, MORPH, SENT_START]
    copies, first = [], 0
    for doc in docs:
        kept = [token for token in doc if not token.is_space]
        spaces = [bool(t.whitespace_) or (t.i + 1 < len(doc) and t.nbor().is_space) for t in kept]
        array = doc.to_array(attrs).reshape(-1, len(attrs))[[token.i for token in kept]]
        array[:, -1] = words.presets[first : first + len(kept)].view("uint64")
        copy = Doc(doc.vocab, words=[token.text for token in kept], spaces=spaces)
        copies.append(copy.from_array(attrs, array) if kept else copy)
        first += len(kept)
    return copies
