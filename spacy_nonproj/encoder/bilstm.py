"""The BiLSTM encoder. It skips whitespace, and starts afresh at each preset sentence start."""

from collections.abc import Callable
from typing import Any

import numpy
from numpy import ndarray
from spacy.tokens import Doc
from thinc.api import Model, to_numpy
from thinc.types import Floats2d

from ..errors import InputError
from ..layers.weights import dropout_mask
from ..words.batch import Words, group_by_size, run_lengths, split_rows
from .lstm import allocate_bilstm, bilstm
from .recurrence import Sequences

# A longer run of words is encoded in windows, which see this much more on each side.
WINDOW, OVERLAP = 256, 24
ROWS_AT_ONCE = 4096


def build_encoder(
    embed: Model[list[Doc], list[Floats2d]], width: int, depth: int
) -> Model[list[Doc], list[Floats2d]]:
    """`width` is that of the output: half of it runs each way."""
    if width < 2 or width % 2 or depth < 1:
        raise InputError("The encoder needs an even width, and a depth of at least 1.")
    return Model(
        "bilstm_encoder",
        forward,
        init=init,
        dims={"nO": width},
        layers=[embed, *(bilstm() for _ in range(depth))],
        attrs={"dropout_rate": 0.0, "settings": {"width": width, "depth": depth}},
    )


def init(model: Model, X: list[Doc] | None = None, Y: Any = None) -> None:
    embed, *layers = model.layers
    embed.initialize(X=X)
    n_in = embed.get_dim("nO")
    for layer in layers:
        allocate_bilstm(layer, n_in, model.get_dim("nO"))
        n_in = model.get_dim("nO")


def forward(model: Model, docs: list[Doc], is_train: bool) -> tuple[list[Any], Callable]:
    words, embed = Words(docs), model.layers[0]
    if not len(words):
        return [model.ops.alloc2f(len(doc), model.get_dim("nO")) for doc in docs], lambda dYs: []
    embeddings, backprop_embed = embed(docs, is_train)
    X = words.select(numpy.concatenate([to_numpy(rows) for rows in embeddings]))
    lengths = run_lengths(words.presets == 1)
    if not is_train:
        Y = encode_in_windows(model, X, lengths.tolist())
        return split_rows(model.ops.asarray(words.spread(Y)), docs), lambda dYs: []

    sequences, steps = Sequences(lengths), []
    for layer in model.layers[1:]:
        mask = dropout_mask(model, X.shape)
        X, backprop_layer = layer((X * mask, sequences), is_train)
        steps.append((mask, backprop_layer))

    def backprop(dYs: list[Any]) -> list[Doc]:
        dX = words.select(numpy.concatenate([to_numpy(dY) for dY in dYs]))
        for mask, backprop_layer in reversed(steps):
            dX = backprop_layer(dX) * mask
        return backprop_embed(split_rows(embed.ops.asarray(words.spread(dX)), docs))

    return split_rows(model.ops.asarray(words.spread(X)), docs), backprop


def encode_in_windows(model: Model, X: ndarray, lengths: list[int]) -> ndarray:
    if max(lengths) <= WINDOW:
        return encode(model, X, lengths)
    windows, first = [], 0
    for length in lengths:
        end = first + length
        for start in range(first, end, WINDOW):
            stop = min(end, start + WINDOW)
            windows.append((max(first, start - OVERLAP), start, stop, min(end, stop + OVERLAP)))
        first = end
    Y = numpy.empty((len(X), model.get_dim("nO")), dtype="float32")
    sizes = [right - left for left, _, _, right in windows]
    for group, _ in group_by_size(sizes, ROWS_AT_ONCE):
        rows = numpy.concatenate([X[left:right] for left, _, _, right in windows[group]])
        rows = encode(model, rows, sizes[group])
        for left, start, stop, right in windows[group]:
            Y[start:stop] = rows[start - left : stop - left]
            rows = rows[right - left :]
    return Y


def encode(model: Model, X: ndarray, lengths: list[int]) -> ndarray:
    sequences = Sequences(lengths)
    for layer in model.layers[1:]:
        X = layer.predict((X, sequences))
    return X
