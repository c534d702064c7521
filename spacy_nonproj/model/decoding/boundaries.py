"""Where sentences start: presets first, then the boundary head, then the limit on length."""

import numpy
from numpy import ndarray

from ...errors import InputError, quoted
from ...syntax.trees.arcs import lengths_of
from ...syntax.trees.tree import MAX_WORDS
from ..batch import CONTINUES, OPEN
from ..words import Words

TOKENS_QUOTED = 8


def check_presets(words: Words, presets: ndarray) -> None:
    """Refuse, before any work is done, a sentence that the presets keep over the limit."""
    if len(presets) <= MAX_WORDS:
        return
    firsts = numpy.flatnonzero(presets != CONTINUES)
    lengths = numpy.diff(firsts, append=len(presets))
    is_too_long = lengths > MAX_WORDS
    if is_too_long.any():
        sentence = is_too_long.argmax()
        token = int(words.tokens[firsts[sentence]])
        opening = quoted(words.batch.excerpt(token, TOKENS_QUOTED))
        raise InputError(
            f"The sentence at token {words.batch.locate(token)[1]} ({opening}) has "
            f"{lengths[sentence]:,} words, and the limit is {MAX_WORDS:,}. Set is_sent_start to "
            "True or None somewhere in it."
        )


def choose_starts(presets: ndarray, log_odds: ndarray) -> ndarray:
    """For each word, whether it starts a sentence, given the log-odds that it does.

    A sentence over the limit is cut at the likeliest open place in the later half of those that
    are within the limit.
    """
    starts = numpy.where(presets, presets, log_odds) > 0  # OPEN is 0, and only STARTS is above it.
    if len(starts) > MAX_WORDS:
        for first, length in zip(numpy.flatnonzero(starts), lengths_of(starts)):
            end = first + length
            while end - first > MAX_WORDS:
                is_open = presets[first + 1 : first + MAX_WORDS + 1] == OPEN
                places = first + 1 + numpy.flatnonzero(is_open)
                # Reversed, so that a tie goes to the latest place.
                places = places[len(places) // 2 :][::-1]
                first = places[numpy.argmax(log_odds[places])]
                starts[first] = True
    return starts
