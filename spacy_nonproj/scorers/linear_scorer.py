"""The linear transition scorer: hashed symbolic features of tagged words, as in the papers."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy
from numpy import ndarray
from thinc.api import Model

from ..errors import check_range
from ..layers.weights import CPU, gradient_of, param, set_params
from .attributes import word_attributes
from .linear_batch import Extractor, LinearBatch, add_to_weights
from .scorer_layer import ScoreGradient, ScorerInput
from .templates import Templates, compile_templates

# The table is stored in rows of this many weights, so that the optimizer can skip most of it.
BLOCK = 64


def build_linear_scorer(templates: list[str], label_templates: list[str], hash_bits: int) -> Model:
    check_range("hash_bits", hash_bits, 13, 30)
    settings = {"templates": templates, "label_templates": label_templates, "bits": hash_bits}
    attributes = word_attributes(tables(templates, label_templates)[2])
    return Model(
        "linear_scorer",
        forward,
        init=init,
        params={"E": None},
        layers=[attributes],
        refs={"tok2vec": attributes},
        attrs={"settings": settings},
        ops=CPU,
    )


def tables(moves: Sequence[str], labels: Sequence[str]) -> tuple[Templates, Templates, list[str]]:
    columns = ["form"]
    for_moves = compile_templates(moves, columns, for_labels=False)
    return for_moves, compile_templates(labels, columns, for_labels=True), columns


@lru_cache(maxsize=8)
def _extractors(moves: tuple[str, ...], labels: tuple[str, ...]) -> tuple[Extractor, Extractor]:
    for_moves, for_labels, _ = tables(moves, labels)
    return Extractor(for_moves, 0), Extractor(for_labels, 1)


def init(model: Model, X: Any = None, Y: Any = None) -> None:
    set_params(model, E=numpy.zeros((2 ** model.attrs["settings"]["bits"] // BLOCK, BLOCK)))


def forward(model: Model, X: ScorerInput, is_train: bool) -> tuple[LinearBatch, Callable]:
    def backprop(d: ScoreGradient) -> ndarray:
        table = gradient_of(model, "E").reshape(-1)
        add_to_weights(table, d.move_features, d.d_move_scores)
        add_to_weights(table, d.label_features, d.d_label_scores)
        return numpy.zeros(X.rows.shape)

    settings = model.attrs["settings"]
    extractors = _extractors(tuple(settings["templates"]), tuple(settings["label_templates"]))
    weights = param(model, "E").reshape(-1)
    return LinearBatch(X.system, X.rows, weights, X.n_labels, *extractors), backprop
