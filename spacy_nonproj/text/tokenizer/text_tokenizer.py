"""From a string to its tokens, by a learned Splitter and the user's special cases."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from operator import attrgetter

from ..apparatus.edited_text import EditedText, edit_passages
from ..spans import WordSpan, forms_of, impose
from .abbreviations import find_abbreviations
from .affixed_spans import recut_by_affixes
from .split_text import SplitText, split_text
from .splitter import Splitter
from .whole_tokens import keep_whole

START = attrgetter("start")


@dataclass
class TextTokenizer:
    """Splits strings as a treebank does, except for the special cases.

    special_cases: a string's words. If they are not its own pieces, it is a contraction.
    as_written: whether layout and apparatus are split like any other text, and not read through.
    """

    splitter: Splitter
    special_cases: dict[str, list[str]] = field(default_factory=dict)
    as_written: bool = False

    def __post_init__(self) -> None:
        self._pattern: re.Pattern[str] | None = None

    def add_special_case(self, string: str, words: list[str]) -> None:
        """Always split the string into these words, where no letter or digit is next to it."""
        self.special_cases = self.special_cases | {string: words}
        self._pattern = None

    def edit(self, passages: Sequence[str]) -> Iterator[EditedText]:
        """Yield each of a document's passages as the model reads it."""
        return edit_passages(passages, self.splitter.habits, self.special_cases, self.as_written)

    def split_passages(self, passages: Sequence[str]) -> Iterator[SplitText]:
        """Yield the tokens of each of a document's passages."""
        for edited in self.edit(passages):
            yield split_text(edited, *self.find_words(edited.text))

    def find_words(self, text: str) -> tuple[list[WordSpan], dict[int, list[str]]]:
        """Return the spans of an edited text's words, and by their number those of contractions.

        It takes six passes, and each overrules those before it.
        """
        splitter = self.splitter
        unseen = splitter.unseen
        spans = splitter.classifier.split(text)
        if unseen.abbreviations:
            spans = impose(text, spans, find_abbreviations(text, unseen.abbreviations))
        spans = unseen.enclitics.recut(text, spans)
        spans = keep_whole(text, spans, splitter.habits)
        spans, affixed = recut_by_affixes(unseen.affixed, text, spans)
        if cases := self.find_special_cases(text):
            spans = impose(text, spans, (self._cuts(*case) for case in cases.items()))
        return spans, self._contractions(text, spans, affixed, cases)

    def _contractions(
        self,
        text: str,
        spans: list[WordSpan],
        affixed: dict[tuple[int, int], list[str]],
        cases: dict[int, str],
    ) -> dict[int, list[str]]:
        """Return the words of each contraction, by the number of its span.

        affixed: the words of those that were told by their affixes, by their start and end.
        cases: the special cases, which prevail.
        """
        if not cases and not self.splitter.contractions.whole:
            return {}
        contractions = self.splitter.contractions.expand(forms_of(text, spans))
        for (start, end), words in affixed.items():
            word = bisect_left(spans, start, key=START)
            if word < len(spans) and (spans[word].start, spans[word].end) == (start, end):
                contractions[word] = words
        for start, string in cases.items():
            word = bisect_left(spans, start, key=START)
            contractions.pop(word, None)
            if "".join(self.special_cases[string]) != string:
                contractions[word] = self.special_cases[string]
        return contractions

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
