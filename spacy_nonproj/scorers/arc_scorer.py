"""A biaffine score for each pair of nearby words, with a term for their direction and distance."""

from collections.abc import Callable
from typing import Any

import numpy
from numpy import ndarray
from thinc.api import Model

from ..errors import check_range
from ..layers.dense import allocate, dense
from ..layers.weights import CPU, dropout_mask
from .arc_batch import DISTANCE_CLASSES, ArcBatch
from .scorer_layer import ScorerInput


def build_arc_scorer(width: int) -> Model:
    check_range("The arc scorer's width", width, 1)
    return Model(
        "arc_scorer",
        forward,
        init=init,
        layers=[dense(), dense()],
        attrs={"settings": {"width": width}, "dropout_rate": 0.0},
        ops=CPU,
    )


def init(model: Model, X: ScorerInput, Y: Any = None) -> None:
    width = model.attrs["settings"]["width"]
    allocate(model.layers[0], X.rows.shape[1], 2 * width)
    allocate(model.layers[1], width, X.system.n_trees * (width + DISTANCE_CLASSES), gain=0.1)


def forward(model: Model, X: ScorerInput, is_train: bool) -> tuple[ArcBatch, Callable]:
    hidden, backprop_hidden = model.layers[0](X.rows, is_train)
    numpy.maximum(hidden, 0, out=hidden)
    if is_train:
        mask = dropout_mask(model, hidden.shape) * (hidden > 0)
        hidden *= mask
    width = hidden.shape[1] // 2
    queries, backprop_queries = model.layers[1](hidden[:, :width].copy(), is_train)

    def backprop(gradients: tuple[ndarray, ndarray]) -> ndarray:
        d_queries, d_keys = gradients
        d_hidden = numpy.hstack([backprop_queries(d_queries.reshape(queries.shape)), d_keys])
        return backprop_hidden(d_hidden * mask)

    by_tree = queries.reshape(len(hidden), X.system.n_trees, -1)
    return ArcBatch(by_tree, hidden[:, width:].copy()), backprop
