"""A contraction is one Token, which stands for its top word. Its words go into user data."""

from typing import Any

import numpy
from numpy import ndarray

from ...pipeline.docs.user_data import FINE_TAG
from ..tasks.task import Column
from ..words import Words

KEYS = {"LEMMA": "lemma", "POS": "pos", "TAG": "tag", "MORPH": "morph", FINE_TAG: FINE_TAG}


def top_words(words: Words, heads: ndarray) -> ndarray:
    """For each token that is not hidden, its word nearest the root. A root is its own head."""
    is_top, all_heads = numpy.ones(len(words), dtype=bool), heads.tolist()
    for first, forms in words.contractions.values():
        own = range(first, first + len(forms))
        outward = [word for word in own if all_heads[word] not in own or all_heads[word] == word]
        if len({all_heads[word] for word in outward}) > 1:
            outward.sort(key=lambda word: _depth(all_heads, word))
        is_top[first : own.stop] = False
        is_top[outward[0]] = True
    return numpy.flatnonzero(is_top)


def _depth(heads: list[int], word: int) -> int:
    depth = 0
    while heads[word] != word:
        word, depth = heads[word], depth + 1
    return depth


def describe_words(
    words: Words,
    heads: ndarray,
    tops: ndarray,
    deps: list[str],
    columns: list[Column],
    confidence: ndarray | None,
) -> tuple[dict[int, Any], dict[int, int]]:
    """By token, the values of the extensions WORDS and HEAD_WORD."""
    tokens, all_heads = words.tokens.tolist(), heads.tolist()
    is_top = numpy.zeros(len(words), dtype=bool)
    is_top[tops] = True
    fields = [(KEYS.get(c.attribute, c.attribute), c.values, c.which.tolist()) for c in columns]

    def place(word: int) -> int:
        return word - words.contractions.get(tokens[word], (word,))[0]

    described: dict[int, Any] = {}
    for token, (first, forms) in words.contractions.items():
        described[token] = []
        for word, form in enumerate(forms, first):
            head = all_heads[word]
            record: dict[str, Any] = {
                key: values[which[word]] or form for key, values, which in fields
            }
            record.update(form=form, dep=deps[word], is_top=bool(is_top[word]))
            record["head"] = [tokens[head] - token, place(head)]
            if confidence is not None:
                record["head_confidence"] = float(confidence[word])
            described[token].append(record)
    on_lower_word = tops[~is_top[heads[tops]]].tolist()
    return described, {tokens[word]: place(all_heads[word]) for word in on_lower_word}
