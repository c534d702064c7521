"""Other orders for the words of a tree, in a language whose word order is free.

First a phrase may take the side of its head that its like take in the treebank. Then a modifier may
leave its noun, as often and as far as in the treebank, which makes a crossing arc. Function words,
clauses and phrases with punctuation in them keep their places. The labels are those of Universal
Dependencies.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import islice, takewhile
from random import Random
from typing import NamedTuple

from .structure import crossing_arcs

MODIFIERS = frozenset({"amod", "det", "nmod", "nummod"})
MOVABLE = MODIFIERS | {"nsubj", "obj", "iobj", "obl", "advmod", "xcomp"}
# A modifier does not leave its clause, nor enter one of these, nor go before a word that opens it.
CLAUSES = frozenset({"conj", "advcl", "ccomp", "parataxis", "csubj"})
OPENERS = frozenset({"cc", "mark"})
# In this share of the trees phrases move, which undoes the crossing arcs that the tree had.
ARRANGED_SHARE = 0.6
# In those trees, this share of the phrases that can move are placed anew.
MOVED_SHARE = 0.5
# A modifier often has no room to leave its noun. So it tries this many times as often as its like
# do in the treebank.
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
    """Where each kind of word stands in a treebank.

    is_before: by label and tag, how often a word stands before its head.
    offsets: by relation, how often a one-word modifier with a crossing arc stands so far from its
        head. Those whose arcs do not cross are counted under 0.
    """

    def __init__(self) -> None:
        self.n_words = 0
        self.is_before = defaultdict[tuple[str, str], Counter[bool]](Counter)
        self.offsets = defaultdict[str, Counter[int]](Counter)

    def note(self, words: Sequence[Word]) -> None:
        """Count some whole trees of the treebank."""
        self.n_words += len(words)
        for number, word in enumerate(words, 1):
            self.is_before[word.label, word.tag][number < word.head] += 1
        crossing = set(crossing_arcs([word.head for word in words]))
        for i in _lone_modifiers(words):
            word = words[i]
            self.offsets[word.relation][i + 1 - word.head if i + 1 in crossing else 0] += 1

    def reorder(self, words: Sequence[Word], chance: Random) -> list[int]:
        """Draw a new order for the indices of some whole trees' words. Sentences keep theirs."""
        is_arranged = chance.random() < ARRANGED_SHARE
        order = self._arranged(words, chance) if is_arranged else list(range(len(words)))
        for i in _lone_modifiers(words):
            counts = self.offsets[words[i].relation]
            if chance.random() * counts.total() < LEAVING_FACTOR * (counts.total() - counts[0]):
                weights = [n if offset else 0 for offset, n in counts.items()]
                _part_from_head(words, order, i, *chance.choices(list(counts), weights))
        return order

    def _arranged(self, words: Sequence[Word], chance: Random) -> list[int]:
        """Return an order with no crossing arc, in which some phrases have new places."""
        dependents = defaultdict(list)
        for i, word in enumerate(words):
            dependents[word.head - 1].append(i)
        roots = dependents[-1]
        downwards = list(roots)
        for i in downwards:
            downwards += dependents[i]
        phrases: dict[int, _Phrase] = {}
        for i in reversed(downwards):
            parts = self._around(words, i, list(map(phrases.pop, dependents[i])), chance)
            phrases[i] = _Phrase(i, [index for part in parts for index in part.order])
        return [index for root in roots for index in phrases[root].order]

    def _around(
        self, words: Sequence[Word], head: int, phrases: list[_Phrase], chance: Random
    ) -> list[_Phrase]:
        """Return a head and its dependents' phrases, with some of those in new places."""
        # Each side runs outwards from the head.
        before: list[_Phrase] = []
        after: list[_Phrase] = []
        moved = []
        for phrase in phrases:
            word = words[phrase.top]
            sides = self.is_before[word.label, word.tag]
            can_move = word.relation in MOVABLE and all(
                words[i].relation != "punct" for i in phrase.order
            )
            if can_move and sides and chance.random() < MOVED_SHARE:
                is_before = chance.random() * sides.total() < sides[True]
                moved.append((phrase, before if is_before else after))
            elif phrase.top < head:
                before.insert(0, phrase)
            else:
                after.append(phrase)
        for phrase, side in moved:
            fixed = (i for i, other in enumerate(side) if words[other.top].relation not in MOVABLE)
            side.insert(chance.randint(0, next(fixed, len(side))), phrase)
        return [*reversed(before), _Phrase(head, [head]), *after]


def _lone_modifiers(words: Sequence[Word]) -> list[int]:
    """Return the indices of the modifiers that have no dependents."""
    heads = {word.head - 1 for word in words}
    return [
        i
        for i, word in enumerate(words)
        if word.relation in MODIFIERS and word.head and i not in heads
    ]


def _part_from_head(words: Sequence[Word], order: list[int], modifier: int, offset: int) -> None:
    """Move a modifier to an offset from its head, or as near to that as its clause allows."""
    head = clause = words[modifier].head - 1
    while words[clause].head and words[clause].tag != "VERB" and words[clause].relation in MOVABLE:
        clause = words[clause].head - 1
    place = order.index(head)
    outwards = order[place + 1 :] if offset > 0 else order[:place][::-1]
    others = (i for i in outwards if i != modifier)
    passed = list(takewhile(lambda i: _is_in(words, i, clause), islice(others, abs(offset) - 1)))
    while passed and offset < 0 and words[passed[-1]].relation in OPENERS:
        passed.pop()
    if passed:
        order.remove(modifier)
        order.insert(order.index(passed[-1]) + (offset > 0), modifier)


def _is_in(words: Sequence[Word], i: int, clause: int) -> bool:
    """Whether a word belongs to the clause that another heads. Punctuation belongs to none."""
    if words[i].relation == "punct":
        return False
    while i != clause and words[i].head and words[i].relation not in CLAUSES:
        i = words[i].head - 1
    return i == clause
