"""The probability that a head is right: a logistic regression on what the search saw."""

import numpy
from numpy import ndarray

from ..parser import Parser

# The columns of `Parses.evidence`. The first three are log-probabilities, and the last is a share.
EVIDENCE = ("move", "label", "arc", "beam")
BEAM = EVIDENCE.index("beam")
# Log-probabilities are kept within these bounds, so that their log-odds are finite.
LEAST_LOG = -8
MOST_LOG = -1e-3
LEAST_SHARE = 1e-3
# The weights for a pipeline that was never tuned on a dev set: the arc and the beam, tempered.
UNTUNED = [0.0, 0.0, 0.0, 0.4, 0.1, 0.0, 0.0, 0.0]
# The L2 penalty, which keeps the weights finite even if every head on the dev set is right.
RIDGE = 1.0
NEWTON_STEPS = 12


def search_name(beam_width: int) -> str:
    """Return the key in `Tuning.calibration` for a search of this width."""
    return "greedy" if beam_width == 1 else "beam"


def head_confidence(parser: Parser, evidence: ndarray, lengths: list[int]) -> ndarray:
    """For each word, return the probability that its head is right."""
    weights = parser.tuning.calibration.get(search_name(parser.settings.beam_width), UNTUNED)
    return probabilities(features(evidence, lengths), weights)


def features(evidence: ndarray, lengths: list[int]) -> ndarray:
    """Turn evidence of shape (words, 4) into features of shape (words, 8).

    They are a constant 1, the log-odds of each kind of EVIDENCE, and the sentence's mean log-odds
    for all but the beam, which say how hard the sentence is on the whole.
    """
    logs = numpy.nan_to_num(evidence.astype("float64"))
    logs[:, BEAM] = numpy.log(numpy.maximum(logs[:, BEAM], LEAST_SHARE))
    logs = logs.clip(LEAST_LOG, MOST_LOG)
    odds = logs - numpy.log(-numpy.expm1(logs))
    firsts = numpy.cumsum(lengths) - lengths
    means = numpy.add.reduceat(odds[:, :BEAM], firsts) / numpy.c_[lengths]
    return numpy.hstack([numpy.ones((len(odds), 1)), odds, numpy.repeat(means, lengths, axis=0)])


def probabilities(features: ndarray, weights: list[float] | ndarray) -> ndarray:
    """Return sigmoid(features · weights) for each row, by way of tanh, which cannot overflow."""
    return (1 + numpy.tanh((features * weights).sum(axis=1) / 2)) / 2


def fit(features: ndarray, right: ndarray) -> list[float]:
    """Return the weights that best predict which rows are `right`, by Newton's method from zero."""
    weights = numpy.zeros(features.shape[1])
    for _ in range(NEWTON_STEPS):
        p = probabilities(features, weights)
        gradient = features.T @ (p - right) + RIDGE * weights
        curvature = (features.T * (p * (1 - p))) @ features + RIDGE * numpy.eye(len(weights))
        weights -= numpy.linalg.solve(curvature, gradient)
    return weights.tolist()
