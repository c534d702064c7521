"""The neural transition scorer: one classifier for moves, and one for the label of an arc."""

from collections.abc import Callable
from typing import Any

import numpy
from numpy import ndarray
from thinc.api import Model

from ..errors import check_range
from ..kernels.rows import add_to_rows
from ..layers.dense import allocate, backprop_dense, dense, widen_last_layer
from ..layers.weights import CPU, Memo, dropout_mask, gradient_of, param, set_params
from .neural_batch import LABEL_FACT_ROWS, MOVE_FACT_ROWS, WIDEST, Classifier, NeuralBatch
from .scorer_layer import ScoreGradient, ScorerInput


def build_neural_scorer(hidden_width: int, label_width: int) -> Model:
    check_range("hidden_width", hidden_width, 1, WIDEST)
    check_range("label_width", label_width, 1, WIDEST)
    return Model(
        "neural_scorer",
        forward,
        init=init,
        layers=[classifier(hidden_width), classifier(label_width)],
        attrs={"resize_output": resize_output},
        ops=CPU,
    )


def init(model: Model, X: ScorerInput, Y: Any = None) -> None:
    moves, labels = model.layers
    n_in = X.rows.shape[1]
    allocate_classifier(moves, n_in, X.system.n_slots, MOVE_FACT_ROWS, X.system.n_moves)
    allocate_classifier(labels, n_in, 2, LABEL_FACT_ROWS, X.n_labels)


def resize_output(model: Model, n_labels: int) -> None:
    widen_last_layer(model.layers[1], n_labels)


def forward(model: Model, X: ScorerInput, is_train: bool) -> tuple[NeuralBatch, Callable]:
    moves, backprop_moves = model.layers[0](X.rows, is_train)
    labels, backprop_labels = model.layers[1](X.rows, is_train)

    def backprop(d: ScoreGradient) -> ndarray:
        d_rows = backprop_moves((d.move_features, d.d_move_scores))
        return d_rows + backprop_labels((d.label_features, d.d_label_scores))

    return NeuralBatch(X.system, moves, labels, X.sees_tags), backprop


def classifier(width: int) -> Model:
    return Model(
        "classifier",
        classifier_forward,
        params={"facts": None},
        layers=[dense(), dense()],
        attrs={"settings": {"width": width}, "dropout_rate": 0.0, "memo": Memo()},
        ops=CPU,
    )


def allocate_classifier(model: Model, n_in: int, n_slots: int, n_facts: int, n_out: int) -> None:
    width = model.attrs["settings"]["width"]
    allocate(model.layers[0], n_in, n_slots * width)
    allocate(model.layers[1], width, n_out)
    set_params(model, facts=numpy.zeros((n_facts, width)))


def classifier_forward(model: Model, X: ndarray, is_train: bool) -> tuple[Classifier, Callable]:
    projection, output = model.layers
    facts = param(model, "facts")
    projected, backprop_projection = projection(X, is_train)
    if is_train:
        mask = dropout_mask(model, projected.shape)
        projected *= mask
    words = projected.reshape(-1, facts.shape[1])
    transposed = model.attrs["memo"].get("W", param(output, "W"), lambda W: W.T.copy())
    compiled = Classifier(words, facts, transposed, param(output, "b"))

    def backprop(decisions: tuple[ndarray, ndarray]) -> ndarray:
        features, d_scores = decisions
        hidden = compiled.hidden(features)
        d_hidden = backprop_dense(output, hidden, d_scores) * (hidden > 0)
        # Negative features count back from the end of one joint table.
        d_table = numpy.zeros((len(words) + len(facts), facts.shape[1]), dtype="float32")
        add_to_rows(d_table, features % len(d_table), d_hidden)
        gradient_of(model, "facts")[:] += d_table[len(words) :][::-1]
        return backprop_projection(d_table[: len(words)].reshape(projected.shape) * mask)

    return compiled, backprop
