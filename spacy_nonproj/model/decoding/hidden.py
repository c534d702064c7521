"""The rules for tokens that the model does not see: whitespace, and marks that it does not know."""

from itertools import accumulate

import numpy
from numpy import ndarray

from ...syntax.trees.labels import FALLBACK, PUNCTUATION_LABEL
from ..batch import OPEN, STARTS
from ..parser import Parser
from ..words import Words

NO_NEIGHBOUR = -1


def mark_label(parser: Parser) -> str:
    """Return a hidden mark's label: `punct`, unless the treebank has other kinds of labels."""
    is_universal = parser.tags.has_coarse and parser.tags.coarse_attribute == "POS"
    has_label = is_universal or PUNCTUATION_LABEL in parser.labels.deps
    return PUNCTUATION_LABEL if has_label else FALLBACK


def token_starts(words: Words, lengths: list[int]) -> ndarray:
    """For each token, whether it starts a sentence, given the sentences' lengths in words."""
    batch = words.batch
    starts = batch.presets == STARTS
    firsts = [0, *accumulate(lengths)][:-1]
    if not words.has_hidden:
        starts[words.tokens[firsts]] = True
        return starts
    # The first tokens of the sentences that no preset on a hidden token has started already.
    tokens = words.tokens[firsts][~words.follow(starts)[firsts]]
    if len(words.marks) and len(tokens):
        # An opening mark, which is written against the first word, starts the sentence instead.
        may_open = numpy.zeros(len(batch), dtype=bool)
        may_open[words.marks] = batch.presets[words.marks] == OPEN
        for i, token in enumerate(tokens.tolist()):
            while may_open[token - 1] and not batch.has_space[token - 1]:
                token -= 1
            if batch.has_space[token - 1] or batch.is_space[token - 1]:
                tokens[i] = token
    starts[tokens] = True
    return starts


def neighbour_words(words: Words, starts: ndarray, hidden: ndarray) -> ndarray:
    """For each hidden token, return the index of the word that it hangs on.

    That is the word before it in its sentence, or else the word after, or else NO_NEIGHBOUR.
    """
    sentence = numpy.cumsum(starts)
    # Sentences count from 1 here, so the item that is added matches none.
    sentence_of_word = numpy.append(sentence[words.tokens], 0)
    after = numpy.searchsorted(words.tokens, hidden)
    found = numpy.where(sentence_of_word[after - 1] == sentence[hidden], after - 1, after)
    return numpy.where(sentence_of_word[found] == sentence[hidden], found, NO_NEIGHBOUR)


def attach_hidden(words: Words, heads: ndarray, starts: ndarray) -> ndarray:
    """Give the hidden tokens their `heads`, and return the indices of those that are roots.

    In a sentence with no word, each token stands alone as far as the presets allow, and `starts`
    is changed to say so.
    """
    is_hidden = numpy.ones(len(words.batch), dtype=bool)
    is_hidden[words.tokens] = False
    hidden = numpy.flatnonzero(is_hidden)
    neighbours = neighbour_words(words, starts, hidden)
    has_neighbour = neighbours != NO_NEIGHBOUR
    heads[hidden[has_neighbour]] = words.tokens[neighbours[has_neighbour]] + 1
    alone = hidden[~has_neighbour]
    if len(alone):
        starts[alone[words.batch.presets[alone] == OPEN]] = True
        last_start = numpy.maximum.accumulate(numpy.where(starts, numpy.arange(len(starts)), 0))
        heads[alone] = numpy.where(starts[alone], 0, last_start[alone] + 1)
    return alone[starts[alone]]
