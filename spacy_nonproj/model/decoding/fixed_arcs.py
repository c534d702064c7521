"""Parsing around the arcs that are already there.

The search is steered hard towards them. Any that it still misses are put in afterwards.
"""

from collections.abc import Sequence

import numpy
from numpy import ndarray
from spacy.tokens import Doc

from ...errors import InputError
from ...formats.conll.sentence import describe_cycle
from ...pipeline.docs.arcs import read_arcs
from ...pipeline.docs.arrays import token_array
from ...syntax.systems.derivation import derive
from ...syntax.systems.system import System
from ...syntax.trees.completion import complete
from ...syntax.trees.structure import crossing_arcs, find_cycle
from ...syntax.trees.tree import MISSING, TO_ROOT, Tree
from ..words import Words


class ArcConflict(InputError):
    """Arcs that cannot be kept: in which Doc, the first such word's token, and why."""

    def __init__(self, message: str, doc: int = 0, token: int = 0, cause: str = "") -> None:
        super().__init__(message)
        self.doc, self.token, self.cause = doc, token, cause


def tokens_with_arcs(docs: Sequence[Doc]) -> ndarray:
    """By token, whether it is at either end of an arc, and is not whitespace."""
    offsets, deps, is_space = token_array(docs, ["HEAD", "DEP", "IS_SPACE"]).T
    dependents = numpy.flatnonzero((offsets != 0) | (deps != 0))
    chosen = numpy.zeros(len(offsets), dtype=bool)
    chosen[dependents] = chosen[dependents + offsets[dependents].astype("int64")] = True
    return chosen & (is_space == 0)


class FixedArcs:
    """By word of a batch: the head's index, TO_ROOT or MISSING, and the label or ''."""

    def __init__(self, docs: Sequence[Doc], words: Words) -> None:
        self.docs, self.words = docs, words
        arcs = [read_arcs(doc) for doc in docs]
        heads = numpy.concatenate(
            [a.heads + start * (a.heads >= 0) for a, start in zip(arcs, words.doc_starts)]
        )
        # Two more places, which TO_ROOT and MISSING index from the end.
        word_of = numpy.full(words.n_tokens + 2, MISSING)
        word_of[words.tokens], word_of[TO_ROOT] = numpy.arange(len(words)), TO_ROOT
        self.heads = word_of[words.select(heads)]
        self.labels = words.select(numpy.array([x for a in arcs for x in a.labels], dtype=object))
        self.labels[self.heads == MISSING] = ""
        further = [start + i for a, start in zip(arcs, words.doc_starts) for i in a.further_roots]
        self.is_further_root = numpy.isin(words.tokens, further)

    def bind(self, words: Words) -> ndarray:
        """The presets, with no sentence start under an arc."""
        presets, is_binding = words.presets.copy(), words.follow(words.token_presets == 1)
        for word in numpy.flatnonzero(self.heads >= 0).tolist():
            low, high = sorted((word, self.heads[word]))
            if is_binding[low + 1 : high + 1].any():
                raise self.conflict(word, "its arc leaves the sentence")
            presets[low + 1 : high + 1] = -1
        return presets

    def separate_roots(self, starts: ndarray, presets: ndarray, log_odds: ndarray) -> None:
        roots = numpy.flatnonzero(self.heads == TO_ROOT).tolist()
        for left, right in zip(roots, roots[1:]):
            if not starts[left + 1 : right + 1].any():
                free = left + 1 + numpy.flatnonzero(presets[left + 1 : right + 1] == 0)
                if not len(free):
                    raise self.conflict(right, "it is a second root in its sentence")
                starts[free[numpy.argmax(log_odds[free])]] = True

    def divide(self, lengths: list[int]) -> None:
        """Sets `numbered`, the heads as a `Tree` has them."""
        firsts = numpy.repeat(numpy.cumsum(lengths) - lengths, lengths)
        heads = numpy.where(self.heads == TO_ROOT, 0, MISSING).astype(numpy.intc)
        heads[self.heads >= 0] = (self.heads - firsts + 1)[self.heads >= 0]
        self.numbered = heads
        for first, length in zip(numpy.unique(firsts).tolist(), lengths):
            if cycle := find_cycle(heads[first : first + length]):
                raise self.conflict(first + cycle[0] - 1, describe_cycle(cycle))

    def impose(self, system: System, first: int, parse: list[int]) -> list[int]:
        """The parse's heads, changed as little as may be to hold the fixed ones."""
        fixed = self.numbered[first : first + len(parse)].tolist()
        if all(head in (MISSING, found) for head, found in zip(fixed, parse)):
            return parse
        heads = complete(fixed, parse)
        lost = _out_of_reach(system, fixed, heads)
        # The parser's own arcs may be what stands in the way.
        if lost and _out_of_reach(system, fixed, _least_crossing(fixed, heads)):
            arcs = ", ".join(f"{fixed[word - 1]} → {word}" for word in lost[:20])
            raise self.conflict(
                first + lost[0] - 1,
                f"this system cannot reach the arcs {arcs} (head → dependent). "
                "The systems swap and covington can",
            )
        return heads

    def conflict(self, word: int, cause: str) -> ArcConflict:
        doc, token = self.words.locate(word)
        place = f"token {token} ({self.docs[doc][token].text[:40]!r})"
        return ArcConflict(f"Cannot keep the arc of {place}: {cause}.", doc, token, cause)


def _out_of_reach(system: System, fixed: list[int], heads: list[int]) -> list[int]:
    if system.reaches_every_tree or not crossing_arcs(heads):
        return []
    # Labels that all differ show what the system can reach at best.
    reached = derive(system, Tree(heads, [str(word) for word in range(len(heads))])).tree.heads
    return [
        w for w, (head, found) in enumerate(zip(fixed, reached), 1) if head not in (MISSING, found)
    ]


def _least_crossing(fixed: list[int], heads: list[int]) -> list[int]:
    """Gives each free word the head of the narrowest fixed arc that passes over it."""
    guesses = list(heads)
    arcs = [(word, head) for word, head in enumerate(fixed, 1) if head > 0]
    for word, head in sorted(arcs, key=lambda arc: -abs(arc[0] - arc[1])):
        low, high = sorted((word, head))
        guesses[low : high - 1] = [head] * (high - low - 1)
    return complete(fixed, guesses)
