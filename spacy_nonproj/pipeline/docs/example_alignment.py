"""Which tokens of an Example's two Docs are the same."""

import numpy
from numpy import ndarray
from spacy.attrs import ORTH
from spacy.training import Example

UNALIGNED = -1


def align(example: Example) -> ndarray:
    """Return for each predicted token the reference token with the same text, or UNALIGNED."""
    predicted = example.predicted
    reference = example.reference
    if predicted.to_array(ORTH).tobytes() == reference.to_array(ORTH).tobytes():
        return numpy.arange(len(predicted))
    aligned = numpy.full(len(predicted), UNALIGNED)
    x2y = example.alignment.x2y
    y2x = example.alignment.y2x
    single = numpy.flatnonzero(x2y.lengths == 1)
    other = x2y.data.ravel()[(numpy.cumsum(x2y.lengths) - x2y.lengths)[single]]
    aligned[single] = numpy.where(y2x.lengths[other] == 1, other, UNALIGNED)
    return aligned


def nearest(example: Example, tokens: ndarray, aligned: ndarray) -> ndarray:
    """Return the reference token in which each of the predicted `tokens` begins.

    aligned: what `align` gives for those tokens.
    """
    if (aligned != UNALIGNED).all():
        return aligned
    x2y = example.alignment.x2y
    firsts = numpy.minimum(numpy.cumsum(x2y.lengths) - x2y.lengths, len(x2y.data) - 1)
    return numpy.maximum.accumulate(x2y.data.ravel()[firsts[tokens]])
