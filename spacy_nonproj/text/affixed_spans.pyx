"""Cuts the tokens that a treebank lacks as their affixes say, in place of the classifier."""

from .gaps import Gap
from .tokens import Token
from .whole_tokens import may_cut

cdef object PIECE = Gap.PIECE


def recut_by_affixes(affixed, str text, list spans):
    """Return the spans with unknown affixed tokens cut anew, and the contractions among those.

    affixed: an AffixedContractions.
    spans: the start, the end and the Gap before it for each word in turn.

    The words of each contraction are given by its start and end.
    """
    cdef list firsts = token_firsts(spans)
    cdef list forms = [
        text[spans[firsts[n]]:spans[firsts[n + 1] - 2]] for n in range(len(firsts) - 1)
    ]
    cdef list keys = list(map(affixed.key, forms))
    cdef list result = []
    cdef dict contractions = {}
    cdef list pieces, words
    cdef Py_ssize_t done = 0
    cdef Py_ssize_t i, first, last, place
    scorer = affixed.scorer
    for i, analysis in scorer.choose(keys, affixed.tokens):
        first = firsts[i]
        last = firsts[i + 1]
        pieces = [text[spans[place]:spans[place + 1]] for place in range(first, last, 3)]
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
            contractions[spans[first], spans[last - 2]] = words
        result += spans[done:first]
        result += spans_of(new_pieces, spans[first], spans[first + 2])
        done = last
    return result + spans[done:], contractions


cdef list token_firsts(list spans):
    """Return where each token's numbers begin among the spans, and last of all where they end."""
    cdef Py_ssize_t place
    cdef list firsts = [place for place in range(0, len(spans), 3) if spans[place + 2] != PIECE]
    firsts.append(len(spans))
    return firsts


cdef list spans_of(tuple pieces, Py_ssize_t start, gap):
    """Return the spans of a token's pieces, given the token's start and the Gap before it."""
    cdef list spans = []
    for piece in pieces:
        spans += (start, start + len(piece), gap)
        start += len(piece)
        gap = PIECE
    return spans
