"""The subtrees of some trees. Where arcs cross, a subtree is in several pieces."""

from collections.abc import Iterable, Sequence
from functools import cached_property

# A range of words, as indices from 0, with the end left out.
Piece = tuple[int, int]


class Subtrees:
    """Words are indices from 0, and `heads` count from 1. A root's parent is negative.

    order: the words depth first, so that a word's descendants come next. Those in a cycle lack.
    """

    def __init__(self, heads: Sequence[int]) -> None:
        self.parents = [head - 1 for head in heads]
        self.children: list[list[int]] = [[] for _ in heads]
        stack: list[int] = []
        for word, parent in enumerate(self.parents):
            (self.children[parent] if parent >= 0 else stack).append(word)
        self.order: list[int] = []
        while stack:
            self.order.append(word := stack.pop())
            stack += self.children[word]

    @cached_property
    def pieces(self) -> list[list[Piece]]:
        """For each word, the pieces of its subtree, in order."""
        pieces = [[(word, word + 1)] for word in range(len(self.parents))]
        for word in reversed(self.order):
            if self.children[word]:
                for child in self.children[word]:
                    pieces[word] += pieces[child]
                pieces[word] = _joined(pieces[word])
        return pieces

    @cached_property
    def _places(self) -> dict[int, range]:
        """For each word, the places of its subtree in `order`."""
        sizes = [1] * len(self.parents)
        for word in reversed(self.order):
            if self.parents[word] >= 0:
                sizes[self.parents[word]] += sizes[word]
        return {word: range(place, place + sizes[word]) for place, word in enumerate(self.order)}

    def is_below(self, word: int, ancestor: int) -> bool:
        """Whether a word is in another's subtree."""
        return word in self._places and self._places[word].start in self._places[ancestor]


def _joined(pieces: Iterable[Piece]) -> list[Piece]:
    """Return the pieces in order, with those that touch as one."""
    joined: list[Piece] = []
    for start, end in sorted(pieces):
        joined.append((joined.pop()[0] if joined and joined[-1][1] == start else start, end))
    return joined
