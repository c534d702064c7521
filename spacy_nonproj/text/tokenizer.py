"""From a string to its tokens, by a learned Splitter and the user's special cases."""

import re
from bisect import bisect_left
from dataclasses import dataclass, field
from typing import NamedTuple

from .gaps import Gap
from .splitter import Splitter, impose

PIECE = int(Gap.PIECE)
# Between two words, these make no token of their own.
USUAL_GAPS = frozenset(("", " "))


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
        cases = self._find_special_cases(text)
        if cases:
            spans = impose(spans, (self._cuts(*case) for case in cases.items()))
        starts = spans[0::3]
        ends = spans[1::3]
        words = [text[start:end] for start, end in zip(starts, ends)]
        pieces = _find_pieces(text, starts, ends, spans[2::3])
        contractions = self.splitter.contractions.expand(words)
        for start, string in cases.items():
            word = bisect_left(starts, start)
            contractions.pop(word, None)
            if "".join(self.special_cases[string]) != string:
                contractions[word] = self.special_cases[string]
        gaps = [text[end:start] for end, start in zip([0, *ends], [*starts, len(text)])]
        if not gaps[0] and USUAL_GAPS.issuperset(gaps):
            return SplitText(words, list(map(bool, gaps[1:])), [], pieces, contractions)
        return _with_blanks(words, gaps, pieces, contractions)

    def _find_special_cases(self, text: str) -> dict[int, str]:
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


def _find_pieces(
    text: str, starts: list[int], ends: list[int], gaps: list[int]
) -> dict[int, tuple[int, str]]:
    """Return the multiword tokens by their first word, given the Gap before each word."""
    pieces = {}
    first = 0
    for word, gap in enumerate(gaps if PIECE in gaps else ()):
        if gap == PIECE:
            pieces[first] = (word - first + 1, text[starts[first] : ends[word]])
        else:
            first = word
    return pieces


def _with_blanks(
    words: list[str],
    gaps: list[str],
    pieces: dict[int, tuple[int, str]],
    contractions: dict[int, list[str]],
) -> SplitText:
    """Make tokens of the gaps around the words. As in spaCy, one space belongs to the word before.

    `gaps[i]` is what comes before word i, and the last gap is what ends the text.
    """
    texts: list[str] = []
    has_space: list[bool] = []
    blanks = []
    # For each blank token, the index of the word after it.
    followers = []
    n_done = 0
    spaces = [gap[:1] == " " for gap in gaps[1:]]
    unusual = [i for i, gap in enumerate(gaps) if gap not in USUAL_GAPS or (gap and not i)]
    for word in unusual:
        texts += words[n_done:word]
        has_space += spaces[n_done:word]
        blanks.append(len(texts))
        followers.append(word)
        texts.append(gaps[word].removeprefix(" ") if word else gaps[0])
        has_space.append(False)
        n_done = word

    def token_of(word: int) -> int:
        return word + bisect_left(followers, word + 1)

    return SplitText(
        texts + words[n_done:],
        has_space + spaces[n_done:],
        blanks,
        {token_of(word): value for word, value in pieces.items()},
        {token_of(word): value for word, value in contractions.items()},
    )
