"""Parsing with two networks at once. Each score is a weighted mean of the two networks' scores.

A teacher is such a pair: one network reads a transformer, and the one beside it our own encoder.
Each learns from its own loss. If they shared one, the stronger would learn the treebank by heart
and leave the other nothing to learn, though the two make different mistakes on new text.
"""

from typing import Any

import numpy
from numpy import ndarray

from .network import Network
from .scorers.scorer_layer import ScorerInput


class MeanPart:
    """Stands for one part of both networks, such as their scorers or one of their heads.

    Its input has the rows of the two encoders side by side.
    """

    def __init__(self, network: Network, name: str, beside_share: float) -> None:
        self.layers = [member.part(name) for member in network.members]
        self.shares = (1 - beside_share, beside_share)
        self.first_width = network.part("tok2vec").get_dim("nO")

    def predict(self, X: ndarray | ScorerInput) -> Any:
        """Return what either layer's `predict` would, with the mean of their scores."""
        rows = X.rows if isinstance(X, ScorerInput) else X
        own = [half.copy() for half in numpy.hsplit(rows, [self.first_width])]
        inputs = [X._replace(rows=half) for half in own] if isinstance(X, ScorerInput) else own
        return type(self.layers[0]).predict_mean(self.layers, inputs, self.shares)

    def weights(self, name: str) -> ndarray:
        """Return the two layers' tables side by side, for queries that are side by side too."""
        return numpy.hstack([layer.weights(name) for layer in self.layers])
