"""Where sentences start: presets first, then the boundary head, then the limit on length."""

import numpy
from numpy import ndarray

from ...errors import InputError, quoted
from ...syntax.trees.tree import MAX_WORDS
from ...text.marks import QUOTES
from ..batch import CONTINUES
from ..words import Words
from .starts import Enclosures

TOKENS_QUOTED = 8
# Quotation marks and brackets, as the model reads them, each with a number.
ENCLOSING = {mark: kind for kind, mark in enumerate(QUOTES + "()[]{}")}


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


def enclosures_of(words: Words) -> Enclosures | None:
    """Return the quotation marks and brackets among some words, or None if there are none."""
    if ENCLOSING.keys().isdisjoint(words.forms):
        return None
    kinds = numpy.array([ENCLOSING.get(form, -1) for form in words.forms], dtype="int8")
    # Whatever lies between two words, such as a line end, parts them as a space does.
    is_spaced = numpy.diff(words.tokens) + words.select(words.batch.has_space)[:-1].astype(int) > 1
    return Enclosures(kinds, len(QUOTES), words.types, is_spaced)
