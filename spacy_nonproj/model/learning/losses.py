"""The losses of single decisions.

Each takes three arrays of shape (decisions, answers): the scores, which answers are allowed, and
which are right. Several may be right. It returns the summed loss, and the gradient of the scores.
"""

from collections.abc import Callable

import numpy
from numpy import ndarray

Loss = Callable[[ndarray, ndarray, ndarray], tuple[float, ndarray]]


def _softmax(scores: ndarray, mask: ndarray) -> tuple[ndarray, ndarray]:
    """Return the softmax over the masked answers, and the logarithm of its denominator."""
    scores = numpy.where(mask, scores, -numpy.inf)
    top = scores.max(axis=1, keepdims=True)
    weights = numpy.exp(scores - top)
    total = weights.sum(axis=1, keepdims=True)
    return weights / total, top + numpy.log(total)


def maximum_entropy(scores: ndarray, allowed: ndarray, right: ndarray) -> tuple[float, ndarray]:
    """The negative log-likelihood: log sum(exp(allowed scores)) - log sum(exp(right scores))."""
    everything, log_total = _softmax(scores, allowed)
    wanted, log_wanted = _softmax(scores, right)
    return float((log_total - log_wanted).sum()), everything - wanted


def _margin_loss(
    scores: ndarray, allowed: ndarray, right: ndarray, margin: float
) -> tuple[float, ndarray]:
    """max(0, margin + best wrong score - best right score). A tie counts as a mistake."""
    rows = numpy.arange(len(scores))
    wrong_scores = numpy.where(allowed & ~right, scores, -numpy.inf)
    best_wrong = wrong_scores.argmax(axis=1)
    best_right = numpy.where(right, scores, -numpy.inf).argmax(axis=1)
    shortfall = margin + wrong_scores[rows, best_wrong] - scores[rows, best_right]
    mistakes = rows[shortfall >= 0]
    gradient = numpy.zeros_like(scores)
    gradient[mistakes, best_wrong[mistakes]] = 1
    gradient[mistakes, best_right[mistakes]] = -1
    return float(shortfall[mistakes].sum()), gradient


def perceptron(scores: ndarray, allowed: ndarray, right: ndarray) -> tuple[float, ndarray]:
    """The perceptron's loss, for which a right answer need only win."""
    return _margin_loss(scores, allowed, right, margin=0)


def hinge(scores: ndarray, allowed: ndarray, right: ndarray) -> tuple[float, ndarray]:
    """The multiclass hinge loss (Crammer and Singer, 2001): a right answer must win by 1."""
    return _margin_loss(scores, allowed, right, margin=1)


def exemplar(scores: ndarray, allowed: ndarray, right: ndarray) -> tuple[float, ndarray]:
    """No loss. The gradient only points out the first right answer, for a scorer to remember."""
    gradient = numpy.zeros_like(scores)
    gradient[numpy.arange(len(scores)), right.argmax(axis=1)] = -1
    return 0.0, gradient


# Winnow differs from the SVM in how it spends the gradient: see `LinearScorer.winnow`.
LEARNERS: dict[str, Loss] = {
    "maxent": maximum_entropy,
    "svm": hinge,
    "perceptron": perceptron,
    "winnow": hinge,
}
