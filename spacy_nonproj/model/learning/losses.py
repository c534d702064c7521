"""Local losses. Each takes scores with masks of what is allowed and what is right.

Several answers may be right. Each gives the loss and its gradient.
"""

from collections.abc import Callable

import numpy
from numpy import ndarray

Loss = Callable[[ndarray, ndarray, ndarray], tuple[float, ndarray]]
WINNOW_MARGIN = 1.0


def _softmax(scores: ndarray, mask: ndarray) -> tuple[ndarray, ndarray]:
    scores = numpy.where(mask, scores, -numpy.inf)
    top = scores.max(axis=1, keepdims=True)
    weights = numpy.exp(scores - top)
    total = weights.sum(axis=1, keepdims=True)
    return weights / total, top + numpy.log(total)


def maximum_entropy(scores: ndarray, allowed: ndarray, right: ndarray) -> tuple[float, ndarray]:
    everything, log_total = _softmax(scores, allowed)
    wanted, log_wanted = _softmax(scores, right)
    return float((log_total - log_wanted).sum()), everything - wanted


def _margin_loss(
    scores: ndarray, allowed: ndarray, right: ndarray, margin: float
) -> tuple[float, ndarray]:
    rows = numpy.arange(len(scores))
    wrong_scores = numpy.where(allowed & ~right, scores, -numpy.inf)
    wrong, best = wrong_scores.argmax(axis=1), numpy.where(right, scores, -numpy.inf).argmax(axis=1)
    shortfall = margin + wrong_scores[rows, wrong] - scores[rows, best]
    rows = rows[shortfall >= 0]
    gradient = numpy.zeros_like(scores)
    gradient[rows, wrong[rows]], gradient[rows, best[rows]] = 1, -1
    return float(shortfall[rows].sum()), gradient


def perceptron(scores: ndarray, allowed: ndarray, right: ndarray) -> tuple[float, ndarray]:
    return _margin_loss(scores, allowed, right, 0)


def hinge(scores: ndarray, allowed: ndarray, right: ndarray) -> tuple[float, ndarray]:
    return _margin_loss(scores, allowed, right, 1)


def thick_margin(scores: ndarray, allowed: ndarray, right: ndarray) -> tuple[float, ndarray]:
    return _margin_loss(scores, allowed, right, WINNOW_MARGIN)


def exemplar(scores: ndarray, allowed: ndarray, right: ndarray) -> tuple[float, ndarray]:
    """No loss: the gradient only points out the first right answer, for a scorer to remember."""
    gradient = numpy.zeros_like(scores)
    gradient[numpy.arange(len(scores)), right.argmax(axis=1)] = -1
    return 0.0, gradient


LEARNERS: dict[str, Loss] = {
    "maxent": maximum_entropy,
    "svm": hinge,
    "perceptron": perceptron,
    "winnow": thick_margin,
}
