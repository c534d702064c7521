"""Whether one parse is really better than another."""

from math import exp, lgamma, log
from typing import Any

import numpy
from numpy import ndarray

from .comparison import Comparison

# This puts 50 samples beyond each end of the 95% interval.
RESAMPLES = 2000


def mcnemar(only_first: int, only_second: int) -> float:
    """Return the two-sided p of McNemar's exact test, from the arcs that only one parse has right.

    p = 2 * sum(binomial(n, k) / 2^n for k up to the smaller count), where n is both counts
    together.
    """
    n = only_first + only_second
    tail = sum(
        exp(lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1) - n * log(2))
        for k in range(min(only_first, only_second) + 1)
    )
    return min(1.0, 2 * tail)


def paired_tests(first: Comparison, second: Comparison) -> dict[str, dict[str, Any]]:
    """Test the differences in LAS and in crossing-arc F, each taken as second minus first."""
    tests = {}
    for name, crossing in (("all", False), ("crossing", True)):
        arcs = first.gold.counted & (first.gold.analysis.crossing | (not crossing))
        a = first.gold.both[arcs]
        b = second.gold.both[arcs]
        only_first = int((a & ~b).sum())
        only_second = int((b & ~a).sum())
        counts = numpy.stack([_by_sentence(first, crossing), _by_sentence(second, crossing)])
        tests[name] = {
            "arcs": len(a),
            "both_right": int((a & b).sum()),
            "only_first": only_first,
            "only_second": only_second,
            "mcnemar_p": mcnemar(only_first, only_second),
            "difference": _difference(counts.sum(axis=2)),
            "interval": _bootstrap(counts),
        }
    return tests


def _by_sentence(comparison: Comparison, crossing: bool) -> ndarray:
    """Return counts of shape (4, n_sentences): gold arcs right and in all, then predicted ones."""
    gold = comparison.gold
    rows = []
    # A predicted word with no gold partner goes with the last one that has.
    partners = numpy.maximum.accumulate(comparison.predicted.partner.clip(min=0))
    sentences = (gold.analysis.sentence, gold.analysis.sentence[partners])
    for side, sentence in zip((gold, comparison.predicted), sentences):
        arcs = side.counted & (side.analysis.crossing | (not crossing))
        for chosen in (arcs & side.both, arcs):
            rows.append(numpy.bincount(sentence[chosen], minlength=len(gold.analysis.starts) - 1))
    return numpy.array(rows, dtype=float)


def _difference(totals: ndarray) -> float:
    """Return the second parse's F minus the first's, from `_by_sentence`'s sums: (2, 4)."""
    recall, precision = (totals[:, ::2] / totals[:, 1::2].clip(min=1)).T
    f = 200 * precision * recall / (precision + recall).clip(min=1e-12)
    return float(f[1] - f[0])


def _bootstrap(counts: ndarray) -> list[float]:
    """Return the 95% interval of the difference, when whole sentences are drawn again.

    counts: (2, 4, n_sentences), from `_by_sentence` for each parse.
    """
    random = numpy.random.default_rng(0)
    n = counts.shape[2]
    differences = [
        _difference(counts @ numpy.bincount(random.integers(0, n, n), minlength=n))
        for _ in range(RESAMPLES)
    ]
    return numpy.percentile(differences, [2.5, 97.5]).tolist()
