"""Where the encoder starts afresh in training, which decides the boundaries that it can learn."""

import numpy

from ..batch import OPEN, STARTS
from ..gold import GoldBatch
from ..layers.threads import random_generator

# This share of the sentences follows on from the one before. Any other begins a run of its own,
# as it does where a user has set the boundaries.
JOINED_SHARE = 0.35


def draw_runs(gold: GoldBatch) -> None:
    """Join and part a batch's sentences at random, whichever passages they came in.

    A corpus has the same passages in every epoch. Without this, the boundaries between those would
    never be learned, and the ones within them would be learned by heart.
    """
    presets = gold.words.presets.copy()
    sentence = numpy.cumsum(gold.starts) - 1
    # A sentence whose boundaries were preset keeps them.
    is_open = numpy.bincount(sentence, gold.starts_known & (presets == OPEN)) > 0
    firsts = numpy.flatnonzero(gold.starts)[1:][is_open[1:] & is_open[:-1]]
    presets[firsts] = numpy.where(
        random_generator().random(len(firsts)) < JOINED_SHARE, OPEN, STARTS
    )
    gold.words = gold.words.with_presets(presets)
