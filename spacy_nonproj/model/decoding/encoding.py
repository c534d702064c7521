"""The first step of parsing: from tokens to the encoder's vectors, cut into sentences.

Sentence starts are decided by the presets, then the boundary head, then the limit on length.
"""

from typing import NamedTuple

import numpy
from numpy import ndarray

from ...errors import InputError, quoted
from ...syntax.trees.arcs import Arcs, lengths_of
from ...syntax.trees.tree import MAX_WORDS
from ...text.characters import QUOTES
from ..batch import CONTINUES, TokenBatch
from ..parser import Parser
from ..tasks import SentenceStarts
from ..words import Words
from .fixed_arcs import FixedArcs, tokens_with_arcs
from .starts import Enclosures, choose_starts

TOKENS_QUOTED = 8
# Quotation marks and brackets, as the model reads them, each with a number.
ENCLOSING = {mark: kind for kind, mark in enumerate(QUOTES + "()[]{}")}


class Encoded(NamedTuple):
    """A batch that is ready for search.

    rows: the encoder's output, of shape (words, width).
    lengths: the number of words in each sentence.
    fixed: the arcs to parse around, if the parser keeps arcs.
    """

    words: Words
    rows: ndarray
    lengths: list[int]
    fixed: FixedArcs | None = None


def encode(parser: Parser, batch: TokenBatch) -> Encoded:
    """Read the batch's words, run the encoder on them, and decide where sentences start."""
    return encode_words(parser, *read_words(parser, batch))


def read_words(parser: Parser, batch: TokenBatch) -> tuple[Words, Arcs | None]:
    """Return what the model sees of a batch, and the batch's arcs if the parser keeps them."""
    if not parser.settings.keep_arcs:
        return Words(batch, parser.spelling, expand=parser.network.reads_contractions), None
    given = batch.arcs()  # These are between whole tokens.
    return Words(batch, parser.spelling, shown=tokens_with_arcs(given, batch)), given


def encode_words(parser: Parser, words: Words, given: Arcs | None) -> Encoded:
    """Do the rest of `encode`, on what `read_words` returned."""
    network = parser.network
    if not len(words):
        width = sum(member.width(words) for member in network.members) if len(words.batch) else 0
        return Encoded(words, numpy.zeros((0, width), dtype="float32"), [])
    fixed = None if given is None else FixedArcs(given, words)
    presets = fixed.bind_presets() if fixed else words.presets
    check_presets(words, presets)
    rows = network.rows_for_parsing(words)
    task = parser.tasks.get("boundary_head")
    if isinstance(task, SentenceStarts) and numpy.count_nonzero(presets) < len(presets):
        log_odds = task.log_odds(parser.part("boundary_head"), rows) + parser.tuning.start_bias
        if enclosures := enclosures_of(words):
            enclosures.apply(presets.astype("int8"), log_odds)
    else:
        log_odds = numpy.zeros(len(words))
    starts = choose_starts(presets, log_odds)
    if fixed:
        fixed.separate_roots(starts, presets, log_odds)
        fixed.divide(lengths_of(starts))
    return Encoded(words, rows, lengths_of(starts), fixed)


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
