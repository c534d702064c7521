"""Heads that score each word alone: for its tags, and for starting a sentence."""

from collections.abc import Callable

from numpy import ndarray
from thinc.api import Model

from ..layers.dense import allocate, dense, widen_last_layer
from ..layers.weights import CPU


def build_tag_head() -> Model:
    """A score for each part of speech, and for each value of each morphological feature."""
    return word_head("tag_head")


def build_boundary_head() -> Model:
    """The log-odds that a word starts a sentence."""
    return word_head("boundary_head")


def word_head(name: str) -> Model:
    attrs = {"resize_output": widen_last_layer}
    return Model(name, forward, init=init, layers=[dense()], attrs=attrs, ops=CPU)


def init(model: Model, X: ndarray, Y: ndarray) -> None:
    allocate(model.layers[0], X.shape[1], Y.shape[1], gain=0.0)


def forward(model: Model, X: ndarray, is_train: bool) -> tuple[ndarray, Callable]:
    return model.layers[0](X, is_train)
