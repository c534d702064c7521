"""Noun phrases from the labels of Universal Dependencies, in trees whose arcs may cross.

A noun's *phrase* is the noun with all that modifies it, and may be in several pieces. Its *chunk*
is the part of the piece around the noun that reaches to its determiners, adjectives and the like.
"""

from collections.abc import Sequence

from .deps import ROOT, UNIVERSAL_LABELS
from .subtrees import Piece, Subtrees

NOUN_TAGS = frozenset({"NOUN", "PROPN", "PRON"})
# A word that has no tag is taken for a noun if it has one of these labels.
NOUN_LABELS = frozenset({"nsubj", "obj", "iobj", "obl", "nmod", "appos", "vocative", "dislocated"})
# The dependents of a noun that belong in its chunk.
CLOSE = frozenset(
    {"det", "amod", "nummod", "clf", "compound", "flat", "fixed", "goeswith", "nmod:poss"}
)
# Under a label that is not UD's, words with these tags do.
CLOSE_TAGS = frozenset({"ADJ", "DET", "NUM"})
# These belong there if their head is such a dependent: *very* in "a very old boat".
CLOSE_TO_MODIFIER = frozenset({"advmod", "conj"})
# These belong in the phrase, but do not widen the chunk.
LOOSE = frozenset({"nmod", "acl", "appos"})
# These dependents of the noun are no part of it, but do not divide it: *cum* in "magna cum laude".
BRIDGING = frozenset({"case", "cc", "punct", "advmod", "discourse", "dep"})


def is_universal(label: str) -> bool:
    """Whether a label is one of UD's, or a subtype of one."""
    return label == ROOT or label.partition(":")[0] in UNIVERSAL_LABELS


class NounPhrases(Subtrees):
    """The noun phrases of some trees.

    tags: the coarse tag of each word, which is empty if it has none.
    """

    def __init__(self, heads: Sequence[int], labels: Sequence[str], tags: Sequence[str]) -> None:
        super().__init__(heads)
        self.labels = labels
        self.tags = tags

    def _has_label(self, word: int, among: frozenset[str]) -> bool:
        label = self.labels[word]
        return label in among or label.partition(":")[0] in among

    def _is_noun(self, word: int) -> bool:
        tag = self.tags[word]
        return tag in NOUN_TAGS if tag else self._has_label(word, NOUN_LABELS)

    def _is_close(self, word: int) -> bool:
        if is_universal(self.labels[word]):
            return self._has_label(word, CLOSE)
        return self.tags[word] in CLOSE_TAGS

    def _is_modifier(self, word: int) -> bool:
        """Whether a dependent of a noun is a part of its phrase."""
        return self._has_label(word, CLOSE | LOOSE) or not is_universal(self.labels[word])

    def phrase(self, noun: int, is_space: Sequence[bool]) -> list[Piece]:
        """Return the pieces of a noun's phrase, in order. None begins or ends with whitespace."""
        stretches = [(noun, noun + 1, True)]
        for child in self.children[noun]:
            if (is_modifier := self._is_modifier(child)) or self._has_label(child, BRIDGING):
                stretches += [(start, end, is_modifier) for start, end in self.pieces[child]]
        pieces: list[Piece] = []
        is_joined = False
        reached = 0
        for start, end, is_member in sorted(stretches):
            is_joined &= start == reached
            reached = end
            while start < end and start != noun and is_space[start]:
                start += 1
            while start < end and start != noun and is_space[end - 1]:
                end -= 1
            if is_member and start < end:
                pieces.append((pieces.pop()[0] if is_joined else start, end))
                is_joined = True
        return pieces

    def chunks(self, is_free: Sequence[bool]) -> list[Piece]:
        """Return the chunks that can be made of the words that are free. No two share a word."""
        is_free = list(is_free)
        found = []
        for noun, close in self._close_words().items():
            if is_free[noun]:
                start, end = self._chunk(noun, close, is_free)
                is_free[start:end] = [False] * (end - start)
                found.append((start, end))
        return sorted(found)

    def _close_words(self) -> dict[int, set[int]]:
        """For each noun that can head a chunk, from the roots down, return what belongs in that."""
        close: dict[int, set[int]] = {}
        noun_of: dict[int, int] = {}
        for word in self.order:
            parent = self.parents[word]
            noun = noun_of.get(parent)
            is_under_modifier = noun != parent and self._has_label(word, CLOSE_TO_MODIFIER)
            if noun is not None and (self._is_close(word) or is_under_modifier):
                noun_of[word] = noun
                close[noun].add(word)
            elif self._is_noun(word):
                noun_of[word] = word
                close[word] = {word}
        return close

    def _chunk(self, noun: int, close: set[int], is_free: list[bool]) -> Piece:
        """Return the widest piece between close words in which only the noun's head is outside."""
        first = min(close)
        last = max(close)
        while True:
            first = self._reach(noun, first, close, is_free)
            last = self._reach(noun, last, close, is_free)
            strays = [
                word
                for word in range(first, last + 1)
                if word != noun and not first <= self.parents[word] <= last
            ]
            if not strays:
                return first, last + 1
            first = max([first, *(word + 1 for word in strays if word < noun)])
            last = min([last, *(word - 1 for word in strays if word > noun)])

    def _reach(self, noun: int, limit: int, close: set[int], is_free: list[bool]) -> int:
        """Return the farthest close word toward `limit` with only the noun's own words between."""
        farthest = noun
        step = 1 if limit > noun else -1
        for word in range(noun + step, limit + step, step) if limit != noun else ():
            if not is_free[word] or not self._is_within(word, noun):
                break
            if word in close:
                farthest = word
        return farthest

    def _is_within(self, word: int, noun: int) -> bool:
        """Whether a word is below a noun, and is not one of its dependents that end its phrase."""
        if self.parents[word] == noun:
            return self._is_modifier(word) or self._has_label(word, BRIDGING)
        return self.is_below(word, noun)
