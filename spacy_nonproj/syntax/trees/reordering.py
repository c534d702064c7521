"""Other orders for the words of a tree, in a language whose word order is free.

A phrase takes the side of its head that its like take in the treebank. A modifier at the edge of a
phrase may then move past the next one, which makes a crossing arc. Function words, clauses and
phrases with punctuation in them keep their places. The labels are those of Universal Dependencies.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from .structure import crossing_arcs

MODIFIERS = frozenset({"amod", "det", "nmod", "nummod"})
MOVABLE = MODIFIERS | {"nsubj", "obj", "iobj", "obl", "advmod", "xcomp"}
# This share of the phrases that can move are placed anew.
MOVED_SHARE = 0.5
# Only some modifiers stand where they can leave their phrase. So these leave it this many times as
# often as arcs with their label cross in the treebank.
LEAVING_FACTOR = 2


class Word(NamedTuple):
    """A word of one or more sentences. Its head is counted from 1 through all of them."""

    head: int
    label: str
    tag: str

    @property
    def relation(self) -> str:
        """Its label, without any subtype."""
        return self.label.partition(":")[0]


class _Phrase(NamedTuple):
    """The index of a word, and those of it and all its descendants in their new order."""

    top: int
    order: list[int]


class Habits:
    """How often each kind of word stands before its head, and how often its arc crosses."""

    def __init__(self, chance: Random) -> None:
        self.chance = chance
        self.is_before = defaultdict[tuple[str, str], Counter[bool]](Counter)
        self.crosses = defaultdict[str, Counter[bool]](Counter)

    def note(self, words: Sequence[Word]) -> None:
        """Count some whole trees of the treebank."""
        crossing = set(crossing_arcs([word.head for word in words]))
        for number, word in enumerate(words, 1):
            self.is_before[word.label, word.tag][number < word.head] += 1
            self.crosses[word.label][number in crossing] += 1

    def reorder(self, words: Sequence[Word]) -> list[int]:
        """Draw a new order for the indices of some whole trees' words. Sentences keep theirs."""
        dependents = defaultdict(list)
        for i, word in enumerate(words):
            dependents[word.head - 1].append(i)
        roots = dependents[-1]
        downwards = list(roots)
        for i in downwards:
            downwards += dependents[i]
        leaves = {i for i in downwards if not dependents[i]}
        phrases: dict[int, _Phrase] = {}
        for i in reversed(downwards):
            parts = self._arrange(words, i, list(map(phrases.pop, dependents[i])))
            self._split(words, i, parts, leaves)
            phrases[i] = _Phrase(i, [index for part in parts for index in part.order])
        return [index for root in roots for index in phrases[root].order]

    def _arrange(self, words: Sequence[Word], head: int, phrases: list[_Phrase]) -> list[_Phrase]:
        """Return a head and its dependents' phrases, with some of those in new places."""
        # Each side runs outwards from the head.
        before: list[_Phrase] = []
        after: list[_Phrase] = []
        moved = []
        for phrase in phrases:
            can_move = words[phrase.top].relation in MOVABLE and all(
                words[i].relation != "punct" for i in phrase.order
            )
            if can_move and self.chance.random() < MOVED_SHARE:
                moved.append(phrase)
            elif phrase.top < head:
                before.insert(0, phrase)
            else:
                after.append(phrase)
        for phrase in moved:
            word = words[phrase.top]
            side = before if self._draw(self.is_before[word.label, word.tag]) else after
            fixed = (i for i, other in enumerate(side) if words[other.top].relation not in MOVABLE)
            side.insert(self.chance.randint(0, next(fixed, len(side))), phrase)
        return [*reversed(before), _Phrase(head, [head]), *after]

    def _split(
        self, words: Sequence[Word], head: int, parts: list[_Phrase], leaves: set[int]
    ) -> None:
        """Move some one-word modifiers from the edge of their phrase to beyond the next part."""
        for place, part in enumerate(parts):
            for edge, beside in ((0, place - 1), (-1, place + 1)):
                if part.top == head or not 0 <= beside < len(parts):
                    continue
                i, other = part.order[edge], parts[beside]
                if (
                    words[i].head - 1 == part.top
                    and words[i].relation in MODIFIERS
                    and i in leaves
                    and (other.top == head or words[other.top].relation in MOVABLE)
                    and self._draw(self.crosses[words[i].label], LEAVING_FACTOR)
                ):
                    other.order.insert(len(other.order) if edge else 0, part.order.pop(edge))

    def _draw(self, counts: Counter[bool], factor: float = 1) -> bool:
        """Return True about as often as it was counted, times the factor."""
        return self.chance.random() * max(1, counts.total()) < factor * counts[True]
