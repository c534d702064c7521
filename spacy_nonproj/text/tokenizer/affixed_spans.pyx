"""Cuts the tokens that a treebank lacks as their affixes say, in place of the classifier."""

from ..spans cimport WordSpan, word_span

from ..spans import forms_of
from ..tokens import Token
from .whole_tokens import may_cut


def recut_by_affixes(affixed, str text, list spans):
    """Return the spans with unknown affixed tokens cut anew, and the contractions among those.

    affixed: an AffixedContractions.

    The words of each contraction are given by its start and end.
    """
    if not affixed.weights:
        return spans, {}
    cdef list firsts = token_firsts(spans)
    cdef list forms = [
        text[(<WordSpan>spans[firsts[n]]).start:(<WordSpan>spans[firsts[n + 1] - 1]).end]
        for n in range(len(firsts) - 1)
    ]
    cdef list keys = list(map(affixed.key, forms))
    cdef list result = []
    cdef dict contractions = {}
    cdef list pieces, words
    cdef Py_ssize_t done = 0
    cdef Py_ssize_t i, first, last
    scorer = affixed.scorer
    for i, analysis in scorer.choose(keys, affixed.tokens):
        first = firsts[i]
        last = firsts[i + 1]
        pieces = forms_of(text, spans[first:last])
        words = [forms[i]] if analysis is None else analysis.words
        if words == pieces:
            continue
        # The classifier's cut stands if it is one that the affixes could not have made.
        if len(pieces) > 1 and scorer.stems_of(keys[i]).isdisjoint(map(affixed.key, pieces)):
            continue
        new_pieces = Token(forms[i], False, tuple(words)).pieces
        if not may_cut(forms[i], new_pieces):
            continue
        if len(words) > len(new_pieces):
            contractions[spans[first].start, spans[last - 1].end] = words
        result += spans[done:first]
        result += spans_of(new_pieces, spans[first].start)
        done = last
    return result + spans[done:], contractions


cdef list token_firsts(list spans):
    """Return the number of each token's first word, and last of all the number of words."""
    cdef WordSpan span
    cdef list firsts = [word for word, span in enumerate(spans) if not span.is_piece]
    firsts.append(len(spans))
    return firsts


cdef list spans_of(tuple pieces, Py_ssize_t start):
    """Return the spans of a token's pieces, given the token's start."""
    cdef list spans = []
    for piece in pieces:
        spans.append(word_span(start, start + len(piece), len(spans) > 0))
        start += len(piece)
    return spans
