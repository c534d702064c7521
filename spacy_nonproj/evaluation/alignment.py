"""Which words of two files are the same words, by the rules of CoNLL 2018.

Tokens are placed in the text with its spaces removed. Words align when their spans are equal.
Around multiword tokens, whose words have no spans of their own, they align by their forms.
"""

import re
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy
from numpy import ndarray

from ..errors import InputError
from ..formats.conll.sentence import Sentence
from ..text.tokens import common_prefix

SPACES = re.compile("[ \u00a0\u1680\u2000-\u200a\u202f\u205f\u3000]")
# The largest table that aligning one run of multiword tokens may fill, so that it cannot hang.
MAX_CELLS = 1_000_000
# Where two texts differ, the error quotes so many characters, and goes so far past the difference.
QUOTED = 60
QUOTED_AFTER = 20


class Placed(NamedTuple):
    """A word with its token's place in the text. `is_part` says that it is in a multiword token."""

    start: int
    end: int
    is_part: bool
    form: str


def align_words(gold: Sequence[Sentence], predicted: Sequence[Sentence]) -> ndarray:
    """Return the indices of the words that are the same, as (n_pairs, 2) with gold first."""
    forms = [[form for s in side for form in s.column("FORM")] for side in (gold, predicted)]
    if forms[0] == forms[1]:
        return numpy.arange(len(forms[0])).repeat(2).reshape(-1, 2)
    gold_text, ours = _place(gold)
    text, theirs = _place(predicted)
    if gold_text != text:
        at = len(common_prefix(gold_text, text))
        sides = (_describe(gold, ours, gold_text, at), _describe(predicted, theirs, text, at))
        raise InputError("The files have different texts: {}, but {}.".format(*sides))
    pairs = []
    i = 0
    j = 0
    while i < len(ours) and j < len(theirs):
        a = ours[i]
        b = theirs[j]
        if a.is_part or b.is_part:
            # A plain word that began before the multiword token is left out of its region.
            first_i = i + (not a.is_part and a.start < b.start)
            first_j = j + (not b.is_part and b.start < a.start)
            i, j = _region_end(ours, theirs, first_i, first_j, a.end if a.is_part else b.end)
            common = _common_subsequence(ours[first_i:i], theirs[first_j:j])
            pairs += [(first_i + x, first_j + y) for x, y in common]
        elif a[:2] == b[:2]:
            pairs.append((i, j))
            i += 1
            j += 1
        elif a.start <= b.start:
            i += 1
        else:
            j += 1
    return numpy.array(pairs, dtype=int).reshape(-1, 2)


def spans(sentences: Sequence[Sentence]) -> tuple[set[tuple[int, int]], set[tuple[int, int]]]:
    """Return where in the text each token starts and ends, and where each sentence does."""
    words = _place(sentences)[1]
    edges = [0, *accumulate(len(sentence.words) for sentence in sentences)]
    whole = {(words[first].start, words[end - 1].end) for first, end in zip(edges, edges[1:])}
    return {(word.start, word.end) for word in words}, whole


def _place(sentences: Sequence[Sentence]) -> tuple[str, list[Placed]]:
    """Return the text with no spaces, and each word with its place in that."""
    tokens = []
    words = []
    start = 0
    end = 0
    for sentence in sentences:
        ranges = sentence.ranges()
        last = 0
        for word, form in enumerate(sentence.column("FORM"), 1):
            token = form
            if word in ranges:
                last = ranges[word][0]
                token = ranges[word][1][sentence.columns.index("FORM")]
            if word > last or word in ranges:
                tokens.append(SPACES.sub("", token) or "_")
                start = end
                end += len(tokens[-1])
            words.append(Placed(start, end, word <= last, form if word <= last else tokens[-1]))
    return "".join(tokens), words


def _describe(sentences: Sequence[Sentence], words: list[Placed], text: str, at: int) -> str:
    """Say which line holds the character `at` of the text, and what stands there."""
    word = min(bisect_right(words, at, key=lambda placed: placed.end), len(words) - 1)
    firsts = [0, *accumulate(len(sentence.words) for sentence in sentences)]
    number = bisect_right(firsts, word) - 1
    place = sentences[number].place(word - firsts[number] + 1)
    return (
        f"{place} has {text[words[word].start : at + QUOTED_AFTER][-QUOTED:]!r}"
        if text[at:]
        else f"{place} is the end"
    )


def _region_end(
    ours: list[Placed], theirs: list[Placed], i: int, j: int, end: int
) -> tuple[int, int]:
    """Return the word on each side before which a run of overlapping multiword tokens ends."""

    def is_inside(words: list[Placed], k: int) -> bool:
        return k < len(words) and (
            words[k].start < end if words[k].is_part else words[k].end <= end
        )

    while is_inside(ours, i) or is_inside(theirs, j):
        if j == len(theirs) or (i < len(ours) and ours[i].start <= theirs[j].start):
            word = ours[i]
            i += 1
        else:
            word = theirs[j]
            j += 1
        if word.is_part:
            end = max(end, word.end)
    return i, j


def _common_subsequence(ours: list[Placed], theirs: list[Placed]) -> list[tuple[int, int]]:
    """Return the pairs of indices of the longest common subsequence of the words' forms."""
    a = [word.form.lower() for word in ours]
    b = [word.form.lower() for word in theirs]
    if a == b:
        return [(i, i) for i in range(len(a))]
    if len(a) * len(b) > MAX_CELLS:
        raise InputError(f"The multiword tokens from {ours[0].form!r} on are too long to align.")
    # longest[i][j] is the length of the longest subsequence that a[i:] and b[j:] have in common.
    longest = [[0] * (len(b) + 1) for _ in range(len(a) + 1)]
    for i in reversed(range(len(a))):
        for j in reversed(range(len(b))):
            match = longest[i + 1][j + 1] + 1 if a[i] == b[j] else 0
            longest[i][j] = max(match, longest[i + 1][j], longest[i][j + 1])
    pairs = []
    i = 0
    j = 0
    while i < len(a) and j < len(b):
        if a[i] == b[j]:
            pairs.append((i, j))
            i += 1
            j += 1
        elif longest[i][j] == longest[i + 1][j]:
            i += 1
        else:
            j += 1
    return pairs
