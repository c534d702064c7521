"""The rules for tokens that the model does not see: whitespace, apparatus and unknown marks."""

from itertools import accumulate

import numpy
from numpy import ndarray

from ...syntax.trees.deps import FALLBACK, PUNCTUATION_LABEL
from ...syntax.trees.structure import crossing_arcs
from ...text.spelling import is_mark
from ..batch import OPEN, STARTS
from ..parser import Parser
from ..words import Words

NO_NEIGHBOUR = -1


def mark_label(parser: Parser) -> str:
    """Return a hidden mark's label: `punct`, unless the treebank has other kinds of labels."""
    is_universal = parser.tags.has_coarse and parser.tags.coarse_attribute == "POS"
    has_label = is_universal or PUNCTUATION_LABEL in parser.labels.deps
    return PUNCTUATION_LABEL if has_label else FALLBACK


def hidden_numbers(words: Words) -> list[int]:
    """Return the indices of the hidden tokens that are numbers, and so are not punctuation."""
    batch = words.batch
    apparatus = words.apparatus.tolist()
    return [i for i in apparatus if any(map(str.isalnum, batch.texts[batch.types[i]]))]


def token_starts(words: Words, lengths: list[int]) -> ndarray:
    """For each token, whether it starts a sentence, given the sentences' lengths in words."""
    batch = words.batch
    starts = batch.presets == STARTS
    firsts = [0, *accumulate(lengths)][:-1]
    if not words.has_hidden:
        if len(firsts) > 1:  # The first word has a preset.
            starts[words.tokens[firsts]] = True
        return starts
    # The first tokens of the sentences that no preset on a hidden token has started already.
    tokens = words.tokens[firsts][~words.follow(starts)[firsts]]
    if len(words.marks) and len(tokens):
        # What goes with the first word starts the sentence instead. So does an opening mark, which
        # is written against that word.
        may_open = numpy.zeros(len(batch), dtype=bool)
        may_open[words.marks] = batch.presets[words.marks] == OPEN
        for i, token in enumerate(tokens.tolist()):
            if words.goes_with_next is not None:
                while words.goes_with_next[token - 1] and batch.presets[token - 1] == OPEN:
                    token -= 1
                tokens[i] = token
            while may_open[token - 1] and not batch.has_space[token - 1]:
                token -= 1
            if batch.has_space[token - 1] or batch.is_space[token - 1]:
                tokens[i] = token
    starts[tokens] = True
    return starts


def neighbour_words(words: Words, starts: ndarray, hidden: ndarray) -> ndarray:
    """For each hidden token, return the index of the word that it hangs on.

    That is the word before it in its sentence, unless it goes with the word after or there is none
    before. In a sentence with no word it is NO_NEIGHBOUR.
    """
    sentence = numpy.cumsum(starts)
    # Sentences count from 1 here, so the item that is added matches none.
    sentence_of_word = numpy.append(sentence[words.tokens], 0)
    after = numpy.searchsorted(words.tokens, hidden)
    takes_previous = sentence_of_word[after - 1] == sentence[hidden]
    if words.goes_with_next is not None:
        has_next = sentence_of_word[after] == sentence[hidden]
        takes_previous &= ~(words.goes_with_next[hidden] & has_next)
    found = numpy.where(takes_previous, after - 1, after)
    return numpy.where(sentence_of_word[found] == sentence[hidden], found, NO_NEIGHBOUR)


def marks_beside_apparatus(words: Words, starts: ndarray) -> ndarray:
    """For each word, whether it is punctuation that some apparatus has for its neighbour."""
    is_beside = numpy.zeros(len(words), dtype=bool)
    neighbours = neighbour_words(words, starts, words.apparatus).tolist()
    chosen = [i for i in neighbours if i != NO_NEIGHBOUR and is_mark(words.forms[words.types[i]])]
    is_beside[chosen] = True
    return is_beside


def past_marks(neighbours: ndarray, is_passed: ndarray, heads: ndarray) -> ndarray:
    """Replace each of the `neighbours` that `is_passed` with its head, since marks head nothing.

    A mark that heads something already, or whose own arc crosses, stays. `heads` are the words'.
    """
    is_passed = is_passed & (heads > 0)
    is_passed[heads[heads > 0] - 1] = False
    is_passed[numpy.array(crossing_arcs(heads), dtype=int) - 1] = False
    return numpy.where(is_passed[neighbours], heads[neighbours] - 1, neighbours)


def attach_hidden(
    words: Words, word_heads: ndarray, heads: ndarray, starts: ndarray
) -> tuple[ndarray, dict[int, int]]:
    """Give the hidden tokens their `heads`, which are by token.

    In a sentence with no word, each token stands alone as far as the presets allow, and `starts`
    is changed to say so.

    Returns the indices of the hidden tokens that are roots, and for each mark that hangs on a
    contraction, the index of the word that it hangs on.
    """
    is_hidden = numpy.ones(len(words.batch), dtype=bool)
    is_hidden[words.tokens] = False
    hidden = numpy.flatnonzero(is_hidden)
    neighbours = neighbour_words(words, starts, hidden)
    has_neighbour = neighbours != NO_NEIGHBOUR
    hosts = neighbours[has_neighbour]
    if len(words.apparatus):
        hosts = past_marks(hosts, marks_beside_apparatus(words, starts), word_heads)
    heads[hidden[has_neighbour]] = words.tokens[hosts] + 1
    on_contractions = (
        {
            token: host
            for token, host in zip(hidden[has_neighbour].tolist(), hosts.tolist())
            if words.tokens[host] in words.contractions and not words.batch.is_space[token]
        }
        if words.contractions and len(words.marks)
        else {}
    )
    alone = hidden[~has_neighbour]
    if len(alone):
        starts[alone[words.batch.presets[alone] == OPEN]] = True
        last_start = numpy.maximum.accumulate(numpy.where(starts, numpy.arange(len(starts)), 0))
        heads[alone] = numpy.where(starts[alone], 0, last_start[alone] + 1)
    return alone[starts[alone]], on_contractions
