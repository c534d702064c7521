"""Contractions after parsing. The token stands for its top word, and records keep all its words."""

import numpy
from numpy import ndarray

from ...formats.annotated import WordRecord, record_key
from ..tasks.task import Column
from ..words import Words


def top_words(words: Words, heads: ndarray) -> ndarray:
    """For each token that is not hidden, return the index of its word that is nearest the root.

    `heads` are counted through the batch.
    """
    is_top = numpy.ones(len(words), dtype=bool)
    all_heads = heads.tolist() if words.contractions else []
    for first, forms in words.contractions.values():
        own = range(first, first + len(forms))
        outward = [word for word in own if all_heads[word] - 1 not in own]
        if len({all_heads[word] for word in outward}) > 1:
            outward.sort(key=lambda word: _depth(all_heads, word))
        is_top[first : own.stop] = False
        is_top[outward[0]] = True
    return numpy.flatnonzero(is_top)


def _depth(heads: list[int], word: int) -> int:
    """Return the number of arcs between the word at this index and its sentence's root word."""
    depth = 0
    while heads[word]:
        word = heads[word] - 1
        depth += 1
    return depth


def describe_words(
    words: Words, heads: ndarray, tops: ndarray, columns: list[Column]
) -> tuple[dict[int, list[WordRecord]], dict[int, int]]:
    """Return the `contractions` and the `head_words` of the Annotations, from arrays by word."""
    if not words.contractions:
        return {}, {}
    tokens = words.tokens.tolist()
    all_heads = heads.tolist()
    is_top = numpy.zeros(len(words), dtype=bool)
    is_top[tops] = True
    fields = [(record_key(c.attribute), c.values, c.which.tolist()) for c in columns]

    def place(word: int) -> int:
        """Return a word's place among the words of its token."""
        return word - words.contractions.get(tokens[word], (word,))[0]

    described: dict[int, list[WordRecord]] = {}
    for token, (first, forms) in words.contractions.items():
        described[token] = []
        for word, form in enumerate(forms, first):
            found = ((key, values[which[word]]) for key, values, which in fields)
            record: WordRecord = {key: form if value is None else value for key, value in found}
            # A record follows spaCy, where the root word is its own head.
            head = all_heads[word] - 1 if all_heads[word] else word
            record.update(form=form, is_top=bool(is_top[word]))
            record["head"] = [tokens[head] - token, place(head)]
            described[token].append(record)
    dependents = tops[heads[tops] > 0]
    on_lower_word = dependents[~is_top[heads[dependents] - 1]].tolist()
    return described, {tokens[word]: place(all_heads[word] - 1) for word in on_lower_word}
