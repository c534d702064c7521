"""Where sentences start: presets first, then the boundary head, then the limit on length."""

import numpy
from numpy import ndarray

from ...errors import InputError, quoted
from ...syntax.trees.arcs import lengths_of
from ...syntax.trees.tree import MAX_WORDS
from ...text.marks import QUOTES
from ..batch import CONTINUES, OPEN, STARTS
from ..words import Words

TOKENS_QUOTED = 8
# Quotation marks and brackets, as the model reads them.
ENCLOSING = frozenset(QUOTES + "()[]{}")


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


def keep_marks_with_words(words: Words, presets: ndarray, log_odds: ndarray) -> None:
    """Let no sentence start between a quotation mark or bracket and the word that it touches.

    The model sees no spaces, so to it `left. "Then` and `left." Then` are the same. The log-odds
    are changed in place: the side of the mark that has the space gets the better of the two.
    A quotation mark that touches no word stays with those before it, if it closes a quotation.
    """
    if ENCLOSING.isdisjoint(words.forms):
        return
    marks = [i for i, form in enumerate(words.forms) if form in ENCLOSING]
    # Whatever lies between two words, such as a line end, parts them as a space does.
    is_spaced = numpy.diff(words.tokens) + words.select(words.batch.has_space)[:-1].astype(int) > 1
    is_open = presets == OPEN
    runs = numpy.cumsum(presets == STARTS)
    quotations = set()  # Those that have begun and not ended, each as its run and its mark.
    for i in numpy.flatnonzero(numpy.isin(words.types[:-1], marks)):
        mark = words.forms[words.types[i]]
        space_before = presets[i] == STARTS or is_spaced[i - 1]
        opens = space_before and not is_spaced[i]
        closes = is_spaced[i] and (not space_before or (runs[i], mark) in quotations)
        if closes:
            quotations.discard((runs[i], mark))
        elif space_before and mark in QUOTES:
            quotations.add((runs[i], mark))
        if (opens or closes) and is_open[i] and is_open[i + 1]:
            outside, inside = (i, i + 1) if opens else (i + 1, i)
            log_odds[outside] = log_odds[i : i + 2].max()
            log_odds[inside] = -numpy.inf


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
