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
MAX_CELLS = 1_000_000


class Placed(NamedTuple):
    start: int
    end: int
    is_part: bool
    form: str


def align_words(gold: Sequence[Sentence], predicted: Sequence[Sentence]) -> ndarray:
    """Pairs of word indices, gold first."""
    forms = [[form for s in side for form in s.column("FORM")] for side in (gold, predicted)]
    if forms[0] == forms[1]:
        return numpy.arange(len(forms[0])).repeat(2).reshape(-1, 2)
    (gold_text, ours), (text, theirs) = _place(gold), _place(predicted)
    if gold_text != text:
        at = len(common_prefix(gold_text, text))
        sides = (_describe(gold, ours, gold_text, at), _describe(predicted, theirs, text, at))
        raise InputError("The files have different texts: {}, but {}.".format(*sides))
    pairs, i, j = [], 0, 0
    while i < len(ours) and j < len(theirs):
        a, b = ours[i], theirs[j]
        if a.is_part or b.is_part:
            # A plain word that began before the multiword token is left out of its region.
            first_i = i + (not a.is_part and a.start < b.start)
            first_j = j + (not b.is_part and b.start < a.start)
            i, j = _region_end(ours, theirs, first_i, first_j, a.end if a.is_part else b.end)
            common = _common_subsequence(ours[first_i:i], theirs[first_j:j])
            pairs += [(first_i + x, first_j + y) for x, y in common]
        elif a[:2] == b[:2]:
            pairs.append((i, j))
            i, j = i + 1, j + 1
        else:
            i, j = (i + 1, j) if a.start <= b.start else (i, j + 1)
    return numpy.array(pairs, dtype=int).reshape(-1, 2)


def spans(sentences: Sequence[Sentence]) -> tuple[set[tuple[int, int]], set[tuple[int, int]]]:
    """Where the tokens start and end, and where the sentences do."""
    words = _place(sentences)[1]
    edges = [0, *accumulate(len(sentence.words) for sentence in sentences)]
    whole = {(words[first].start, words[end - 1].end) for first, end in zip(edges, edges[1:])}
    return {(word.start, word.end) for word in words}, whole


def _place(sentences: Sequence[Sentence]) -> tuple[str, list[Placed]]:
    tokens, words, start, end = [], [], 0, 0
    for sentence in sentences:
        ranges, last = sentence.ranges(), 0
        for word, form in enumerate(sentence.column("FORM"), 1):
            token = form
            if word in ranges:
                last, token = ranges[word][0], ranges[word][1][sentence.columns.index("FORM")]
            if word > last or word in ranges:
                tokens.append(SPACES.sub("", token) or "_")
                start, end = end, end + len(tokens[-1])
            words.append(Placed(start, end, word <= last, form if word <= last else tokens[-1]))
    return "".join(tokens), words


def _describe(sentences: Sequence[Sentence], words: list[Placed], text: str, at: int) -> str:
    word = min(bisect_right(words, at, key=lambda placed: placed.end), len(words) - 1)
    firsts = [0, *accumulate(len(sentence.words) for sentence in sentences)]
    number = bisect_right(firsts, word) - 1
    place = sentences[number].place(word - firsts[number] + 1)
    return (
        f"{place} has {text[words[word].start : at + 20][-60:]!r}"
        if text[at:]
        else f"{place} is the end"
    )


def _region_end(
    ours: list[Placed], theirs: list[Placed], i: int, j: int, end: int
) -> tuple[int, int]:
    """Where a run of overlapping multiword tokens ends, on both sides."""

    def is_inside(words: list[Placed], k: int) -> bool:
        return k < len(words) and (
            words[k].start < end if words[k].is_part else words[k].end <= end
        )

    while is_inside(ours, i) or is_inside(theirs, j):
        if j == len(theirs) or (i < len(ours) and ours[i].start <= theirs[j].start):
            word, i = ours[i], i + 1
        else:
            word, j = theirs[j], j + 1
        if word.is_part:
            end = max(end, word.end)
    return i, j


def _common_subsequence(ours: list[Placed], theirs: list[Placed]) -> list[tuple[int, int]]:
    a, b = ([word.form.lower() for word in side] for side in (ours, theirs))
    if a == b:
        return [(i, i) for i in range(len(a))]
    if len(a) * len(b) > MAX_CELLS:
        raise InputError(f"The multiword tokens from {ours[0].form!r} on are too long to align.")
    longest = [[0] * (len(b) + 1) for _ in range(len(a) + 1)]
    for i in reversed(range(len(a))):
        for j in reversed(range(len(b))):
            match = longest[i + 1][j + 1] + 1 if a[i] == b[j] else 0
            longest[i][j] = max(match, longest[i + 1][j], longest[i][j + 1])
    pairs, i, j = [], 0, 0
    while i < len(a) and j < len(b):
        if a[i] == b[j]:
            pairs.append((i, j))
            i, j = i + 1, j + 1
        else:
            i, j = (i + 1, j) if longest[i][j] == longest[i + 1][j] else (i, j + 1)
    return pairs
