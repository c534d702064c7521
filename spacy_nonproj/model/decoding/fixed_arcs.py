"""Parsing around the arcs that the tokens came with.

The search is steered hard towards them. Any that it still misses are put in afterwards.
"""

from itertools import accumulate

import numpy
from numpy import ndarray

from ...errors import InputError, quoted
from ...formats.conll.sentence import MOST_WORDS_LISTED, describe_cycle
from ...syntax.systems.derivation import derive
from ...syntax.systems.system import System
from ...syntax.trees.arcs import Arcs
from ...syntax.trees.completion import complete
from ...syntax.trees.structure import crossing_arcs, find_cycle
from ...syntax.trees.tree import MISSING, Tree, count_within, renumber
from ..batch import CONTINUES, OPEN, STARTS, TokenBatch
from ..words import Words


class ArcConflict(InputError):
    """Arcs that cannot be kept. `token` is the index, in its passage, of the first such word."""

    def __init__(self, message: str, token: int = 0, cause: str = "") -> None:
        super().__init__(message)
        self.token = token
        self.cause = cause


def tokens_with_arcs(arcs: Arcs, batch: TokenBatch) -> ndarray:
    """For each token, whether it is at either end of an arc, and is not whitespace."""
    chosen = arcs.heads != MISSING
    chosen[arcs.heads[arcs.heads > 0] - 1] = True
    return chosen & ~batch.is_space


class FixedArcs:
    """The arcs to keep, with an item for each word of a batch.

    heads: counted through the batch, and MISSING where the parser is free.
    sentence_heads: the same, counted within each sentence. `divide` sets them.
    labels: empty where the parser is free.
    is_further_root: whether the word is a second or later root in its sentence.
    """

    sentence_heads: ndarray

    def __init__(self, arcs: Arcs, words: Words) -> None:
        self.words = words
        word_numbers = numpy.full(len(words.batch), MISSING)
        word_numbers[words.tokens] = numpy.arange(1, len(words) + 1)
        self.heads = renumber(words.select(arcs.heads), word_numbers)
        self.labels = words.select(numpy.array(arcs.labels(), dtype=object))
        self.labels[self.heads == MISSING] = ""
        self.is_further_root = numpy.isin(words.tokens, arcs.further_roots())

    def bind_presets(self) -> ndarray:
        """Return the words' presets, changed so that no sentence starts under an arc."""
        presets = self.words.presets.copy()
        is_binding = self.words.follow(self.words.batch.presets == STARTS)
        for word in numpy.flatnonzero(self.heads > 0).tolist():
            low, high = sorted((word, self.heads[word] - 1))
            if is_binding[low + 1 : high + 1].any():
                raise self._conflict(word, "its arc leaves the sentence")
            presets[low + 1 : high + 1] = CONTINUES
        return presets

    def separate_roots(self, starts: ndarray, presets: ndarray, log_odds: ndarray) -> None:
        """Add to `starts` the likeliest boundary between any two fixed roots that have none."""
        roots = numpy.flatnonzero(self.heads == 0).tolist()
        for left, right in zip(roots, roots[1:]):
            if not starts[left + 1 : right + 1].any():
                places = left + 1 + numpy.flatnonzero(presets[left + 1 : right + 1] == OPEN)
                if not len(places):
                    raise self._conflict(right, "it is a second root in its sentence")
                starts[places[numpy.argmax(log_odds[places])]] = True

    def divide(self, lengths: list[int]) -> None:
        """Set `sentence_heads`, now that the sentences are known, and refuse any cycle."""
        self.sentence_heads = count_within(self.heads, lengths).astype(numpy.intc)
        for first, length in zip(accumulate(lengths, initial=0), lengths):
            if cycle := find_cycle(self.sentence_heads[first : first + length]):
                raise self._conflict(first + cycle[0] - 1, describe_cycle(cycle))

    def impose(self, system: System, first: int, parse: list[int]) -> list[int]:
        """Return a sentence's parse, changed as little as may be to hold the fixed heads.

        `first` is the index of the sentence's first word in the batch.
        """
        fixed = self.sentence_heads[first : first + len(parse)].tolist()
        if all(head in (MISSING, found) for head, found in zip(fixed, parse)):
            return parse
        heads = complete(fixed, parse)
        lost = _out_of_reach(system, fixed, heads)
        # The parser's own arcs may be what stands in the way.
        if lost and _out_of_reach(system, fixed, _least_crossing(fixed, heads)):
            arcs = ", ".join(f"{fixed[word - 1]} → {word}" for word in lost[:MOST_WORDS_LISTED])
            raise self._conflict(
                first + lost[0] - 1,
                f"this system cannot reach the arcs {arcs} (head → dependent). "
                "The systems swap and covington can",
            )
        return heads

    def _conflict(self, word: int, cause: str) -> ArcConflict:
        batch = self.words.batch
        token = int(self.words.tokens[word])
        index = batch.locate(token)[1]
        place = f"token {index} ({quoted(batch.excerpt(token, 1))})"
        return ArcConflict(f"Cannot keep the arc of {place}: {cause}.", index, cause)


def _out_of_reach(system: System, fixed: list[int], heads: list[int]) -> list[int]:
    """Return the words whose fixed heads the system cannot build as part of the tree `heads`."""
    if system.reaches_every_tree or not crossing_arcs(heads):
        return []
    # Labels that all differ show what the system can reach at best.
    reached = derive(system, Tree(heads, [str(word) for word in range(len(heads))])).tree.heads
    pairs = enumerate(zip(fixed, reached), 1)
    return [word for word, (head, found) in pairs if head not in (MISSING, found)]


def _least_crossing(fixed: list[int], heads: list[int]) -> list[int]:
    """Return a tree in which each free word has the head of the narrowest fixed arc over it."""
    guesses = list(heads)
    arcs = [(word, head) for word, head in enumerate(fixed, 1) if head > 0]
    for word, head in sorted(arcs, key=lambda arc: -abs(arc[0] - arc[1])):
        low, high = sorted((word, head))
        guesses[low : high - 1] = [head] * (high - low - 1)
    return complete(fixed, guesses)
