"""Where sentences start: presets first, then the boundary head, then the limit on length."""

from collections.abc import Sequence

import numpy
from numpy import ndarray
from spacy.tokens import Doc

from ...errors import InputError
from ...pipeline.docs.arrays import run_lengths
from ...syntax.trees.tree import MAX_WORDS
from ..words import Words


def check_presets(docs: Sequence[Doc], words: Words, presets: ndarray) -> None:
    """Refuses, before any work is done, a sentence that the presets keep over the limit."""
    if len(presets) > MAX_WORDS:
        lengths = numpy.array(run_lengths(presets != -1))
        for run in numpy.flatnonzero(lengths > MAX_WORDS)[:1]:
            doc, token = words.locate(int(lengths[:run].sum()))
            raise InputError(
                f"The sentence at token {token} ({docs[doc][token : token + 8].text[:80]!r}) has "
                f"{lengths[run]:,} words, and the limit is {MAX_WORDS:,}. Set is_sent_start to "
                "True or None somewhere in it."
            )


def choose_starts(presets: ndarray, log_odds: ndarray) -> ndarray:
    starts = (presets == 1) | ((presets == 0) & (log_odds > 0))
    if len(starts) > MAX_WORDS:
        for first, length in zip(numpy.flatnonzero(starts), run_lengths(starts)):
            end = first + length
            while end - first > MAX_WORDS:
                free = (
                    first + 1 + numpy.flatnonzero(presets[first + 1 : first + MAX_WORDS + 1] == 0)
                )
                free = free[len(free) // 2 :][::-1]
                first = free[numpy.argmax(log_odds[free])]
                starts[first] = True
    return starts
