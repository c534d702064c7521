"""A multiword token as a stem, with the words that its prefix and its suffix stand for."""

from collections.abc import Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

SHORTEST_STEM = 2


class Affixation(NamedTuple):
    """A token as a stem with what stands before and after it. Each affix is joined by tabs.

    prefix: its letters, then its words. The last of those goes on the stem, and may be empty.
    suffix: its letters, then its words. The first of those goes on the stem, and may be empty.
    """

    prefix: str
    stem: str
    suffix: str

    @property
    def words(self) -> list[str]:
        """The words that the token stands for."""
        _, *before, front = self.prefix.split("\t")
        _, back, *after = self.suffix.split("\t")
        return [*before, front + self.stem + back, *after]


def company_of(analysis: Affixation) -> str:
    """Return what stands next to a stem: the word before it, and whether any come after."""
    before = analysis.prefix.split("\t")[1:-1]
    return f"{''.join(before[-1:])}|{analysis.suffix.count(chr(9)) > 1}"


def analysis_of(key: str, words: Sequence[str]) -> Affixation | None:
    """Return a token's analysis, by the longest stretch that it shares with one of its words."""
    words = [word.lower() for word in words]
    if len(words) == 1:
        return Affixation("\t", key, "\t")
    matches = [SequenceMatcher(None, key, word).find_longest_match() for word in words]
    i = max(range(len(words)), key=lambda i: matches[i].size)
    start, inner, size = matches[i]
    if size < SHORTEST_STEM:
        return None
    prefix = [key[:start], *words[:i], words[i][:inner]]
    suffix = [key[start + size :], words[i][inner + size :], *words[i + 1 :]]
    return Affixation("\t".join(prefix), key[start : start + size], "\t".join(suffix))
