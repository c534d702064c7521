"""Where whitespace and unknown marks go, which the model does not see."""

from itertools import accumulate

import numpy
from numpy import ndarray

from ...pipeline.docs.arrays import token_array
from ...pipeline.docs.user_data import FALLBACK, PUNCTUATION_LABEL
from ..parser import Parser
from ..words import Words


def mark_label(parser: Parser) -> str:
    is_universal = parser.tags.has_coarse and parser.tags.coarse_attribute == "POS"
    return (
        PUNCTUATION_LABEL if is_universal or PUNCTUATION_LABEL in parser.labels.deps else FALLBACK
    )


def token_starts(words: Words, lengths: list[int]) -> ndarray:
    """By token, whether it starts a sentence, given the sentences' lengths in words."""
    starts, firsts = words.token_presets == 1, [0, *accumulate(lengths)][:-1]
    if not words.has_hidden:
        starts[words.tokens[firsts]] = True
        return starts
    tokens = words.tokens[firsts][~words.follow(starts)[firsts]]
    if len(words.marks) and len(tokens):
        # An opening mark, which is written against the first word, starts the sentence instead.
        is_opening = numpy.zeros(words.n_tokens, dtype=bool)
        is_opening[words.marks] = words.token_presets[words.marks] == 0
        has_space = token_array(words.docs, ["SPACY"])[:, 0] != 0
        for i, token in enumerate(tokens.tolist()):
            while is_opening[token - 1] and not has_space[token - 1]:
                token -= 1
            if has_space[token - 1] or words.is_space[token - 1]:
                tokens[i] = token
    starts[tokens] = True
    return starts


def neighbour_words(words: Words, starts: ndarray, hidden: ndarray) -> ndarray:
    """For each hidden token: the word before it in its sentence, or else the word after, or -1."""
    sentence = numpy.cumsum(starts)
    sentence_of_word = numpy.append(sentence[words.tokens], -1)
    after = numpy.searchsorted(words.tokens, hidden)
    found = numpy.where(sentence_of_word[after - 1] == sentence[hidden], after - 1, after)
    return numpy.where(sentence_of_word[found] == sentence[hidden], found, -1)


def hidden_heads(words: Words, starts: ndarray) -> tuple[ndarray, ndarray]:
    """The hidden tokens, and the token that each hangs on.

    In a sentence with no word, each token stands alone as far as the presets allow, and `starts`
    is changed to say so.
    """
    is_hidden = numpy.ones(words.n_tokens, dtype=bool)
    is_hidden[words.tokens] = False
    hidden = numpy.flatnonzero(is_hidden)
    neighbours = neighbour_words(words, starts, hidden)
    heads, alone = numpy.append(words.tokens, 0)[neighbours], neighbours < 0
    if alone.any():
        starts[hidden[alone & (words.token_presets[hidden] == 0)]] = True
        last_start = numpy.maximum.accumulate(numpy.where(starts, numpy.arange(len(starts)), 0))
        heads[alone] = last_start[hidden[alone]]
    return hidden, heads
