"""From a string to its tokens, by a learned Splitter and the user's special cases."""

import re
from bisect import bisect_left
from dataclasses import dataclass, field
from itertools import filterfalse
from typing import NamedTuple

from .spans import cut_tokens
from .splitter import Splitter, impose


class SplitText(NamedTuple):
    """The tokens of a string, from which it can be rebuilt. Numbers are indices of tokens.

    has_space: whether one space follows the token.
    blanks: the tokens that are any other whitespace, or invisible characters.
    pieces: for the first token of a multiword token, how many tokens that has, and its text.
    contractions: the words of each token that stands for several.
    """

    texts: list[str]
    has_space: list[bool]
    blanks: list[int]
    pieces: dict[int, tuple[int, str]]
    contractions: dict[int, list[str]]


@dataclass
class TextTokenizer:
    """Splits strings as a treebank does, except for the special cases.

    special_cases: a string's words. If they are not its own pieces, it is a contraction.
    """

    splitter: Splitter
    special_cases: dict[str, list[str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._pattern: re.Pattern[str] | None = None

    def add_special_case(self, string: str, words: list[str]) -> None:
        """Always split the string into these words, where no letter or digit is next to it."""
        self.special_cases = self.special_cases | {string: words}
        self._pattern = None

    def split(self, text: str) -> SplitText:
        """Return the tokens of a text."""
        spans = self.splitter.split(text)
        cases = self.find_special_cases(text)
        if cases:
            spans = impose(spans, (self._cuts(*case) for case in cases.items()))
        split = SplitText(*cut_tokens(text, spans), contractions={})
        if cases or self.splitter.contractions.whole:
            split.contractions.update(self._find_contractions(split, spans[0::3], cases))
        return split

    def _find_contractions(
        self, split: SplitText, starts: list[int], cases: dict[int, str]
    ) -> dict[int, list[str]]:
        """Return the words of each token that stands for several, given the words' offsets."""
        tokens = list(filterfalse(set(split.blanks).__contains__, range(len(split.texts))))
        by_word = self.splitter.contractions.expand(list(map(split.texts.__getitem__, tokens)))
        for start, string in cases.items():
            word = bisect_left(starts, start)
            by_word.pop(word, None)
            if "".join(self.special_cases[string]) != string:
                by_word[word] = self.special_cases[string]
        return {tokens[word]: forms for word, forms in by_word.items()}

    def find_special_cases(self, text: str) -> dict[int, str]:
        """Return the special cases in a text, by the offset at which each starts."""
        if not self.special_cases:
            return {}
        if self._pattern is None:
            choices = "|".join(map(re.escape, sorted(self.special_cases, key=len, reverse=True)))
            self._pattern = re.compile(rf"(?<!\w)(?:{choices})(?!\w)")
        return {match.start(): match[0] for match in self._pattern.finditer(text)}

    def _cuts(self, start: int, string: str) -> list[int]:
        """Return the offsets at which a special case is cut, with those of its two ends."""
        words = self.special_cases[string]
        cuts = [start]
        for word in words if "".join(words) == string else [string]:
            cuts.append(cuts[-1] + len(word))
        return cuts
