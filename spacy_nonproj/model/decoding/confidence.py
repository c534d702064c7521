"""The probability that a head is right: a logistic regression on what the search saw."""

import numpy
from numpy import ndarray

# For a pipeline that was never tuned on a dev set: the arc scorer and the beam, tempered.
UNTUNED = [0.0, 0.0, 0.0, 0.4, 0.1, 0.0, 0.0, 0.0]
RIDGE = 1.0


def features(evidence: ndarray, lengths: list[int]) -> ndarray:
    """The log-odds of the move, label, arc and beam, and how hard the sentence is on the whole."""
    logs = numpy.nan_to_num(evidence.astype("float64"))
    logs[:, 3] = numpy.log(numpy.maximum(logs[:, 3], 1e-3))
    logs = logs.clip(-8, -1e-3)
    odds = logs - numpy.log(-numpy.expm1(logs))
    means = numpy.add.reduceat(odds[:, :3], numpy.cumsum(lengths) - lengths) / numpy.c_[lengths]
    return numpy.hstack([numpy.ones((len(odds), 1)), odds, numpy.repeat(means, lengths, axis=0)])


def probabilities(features: ndarray, weights: list[float] | ndarray) -> ndarray:
    return (1 + numpy.tanh((features * weights).sum(axis=1) / 2)) / 2


def fit(features: ndarray, right: ndarray) -> list[float]:
    """Newton's method, from zero."""
    weights = numpy.zeros(features.shape[1])
    for _ in range(12):
        p = probabilities(features, weights)
        curvature = (features.T * (p * (1 - p))) @ features + RIDGE * numpy.eye(len(weights))
        weights -= numpy.linalg.solve(curvature, features.T @ (p - right) + RIDGE * weights)
    return weights.tolist()
