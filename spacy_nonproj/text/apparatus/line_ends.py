"""Words that the end of a line has broken, with a hyphen or without."""

from collections.abc import Iterator

import regex

from ...formats.typography import BREAK_HYPHENS, HYPHENS
from ..characters import BLANK, LETTER, LETTER_OR_DIGIT, LINE_END, WIDE
from ..habits import Habits
from ..lazy import lazy_property
from .edits import Attachment, Edit

MAQAF = "־"
# So many characters on each side of a break are looked at.
CONTEXT = 80
# A shorter word after an affix such as *ex-* is likely to be only a syllable.
SHORTEST_STEM = 4

BREAK = rf"{BLANK}{{0,{CONTEXT}}}+{LINE_END}{BLANK}{{0,{CONTEXT}}}+"
# Portuguese and Polish repeat a true hyphen on the next line.
HYPHENATED = regex.compile(
    rf"[{HYPHENS}{BREAK_HYPHENS}{MAQAF}](?<=(?P<first>{LETTER_OR_DIGIT}{{1,{CONTEXT}}}).)"
    rf"{BREAK}(?P<repeated>[{HYPHENS}]?)(?=(?P<second>{LETTER_OR_DIGIT}{{1,{CONTEXT}}}))"
)
# A line may end anywhere in a script with no spaces.
UNSPACED_BREAK = regex.compile(rf"(?=\s)(?:(?<={WIDE}){BREAK}(?=\S)|(?<=\S){BREAK}(?={WIDE}))")
HAS_UNSPACED = regex.compile(WIDE).search
SPACED_BREAK = regex.compile(rf"(?=\s)(?<={LETTER}){BREAK}(?={LETTER})")
ADDRESS_BEFORE = regex.compile(r"(?r)(?:://|www\.|@)\S*$")
WORD = regex.compile(rf"{LETTER}+")
COMPOUND = regex.compile(rf"[{HYPHENS}](?<=({LETTER}{{1,{CONTEXT}}}).)(?=({LETTER}+))")


class OwnWords:
    """The words that a text has elsewhere, in lower case. They are gathered on first use."""

    def __init__(self, text: str) -> None:
        self.text = text

    @lazy_property
    def whole(self) -> frozenset[str]:
        """Its runs of letters."""
        return frozenset(WORD.findall(self.text.lower()))

    @lazy_property
    def hyphenated(self) -> frozenset[tuple[str, str]]:
        """The runs of letters on the two sides of each hyphen within a line."""
        return frozenset(COMPOUND.findall(self.text.lower()))


def find_breaks(text: str, own_words: OwnWords, habits: Habits) -> Iterator[Edit]:
    """Yield an edit for each line end that may lie within a word. They are not in order."""
    for match in HYPHENATED.finditer(text):
        start, end = match.span()
        if match[0][0] in BREAK_HYPHENS:
            yield Edit(start, end, Attachment.WITHIN)
        elif match["repeated"]:
            yield Edit(start, end - 1, Attachment.WITHIN)
        elif not _is_left_open(match["first"], match["second"], habits):
            yield Edit(start + _is_true_hyphen(match, own_words, habits), end, Attachment.WITHIN)
    if habits.is_unspaced:
        yield from (
            Edit(*match.span(), Attachment.WITHIN) for match in UNSPACED_BREAK.finditer(text)
        )
    if habits.has_spaced_words:
        yield from (Edit(*m.span(), Attachment.WITHIN, " ") for m in SPACED_BREAK.finditer(text))


def _is_left_open(first: str, second: str, habits: Habits) -> bool:
    """Whether the hyphen ends a word of its own, as in "pre- and post-war"."""
    is_pair = habits.has_word(f"{first}-") and habits.has_word(second)
    return is_pair and not habits.has_word(first + second)


def _is_true_hyphen(match: regex.Match, own_words: OwnWords, habits: Habits) -> bool:
    """Whether a word would have the hyphen at a line end even if it stood on one line."""
    first = match["first"]
    second = match["second"]
    start = match.start()
    if match[0][0] == MAQAF or ADDRESS_BEFORE.match(match.string, max(0, start - CONTEXT), start):
        return True
    if HAS_UNSPACED(first[-1]) and HAS_UNSPACED(second[0]):
        return False
    if habits.has_word(f"{first}-{second}"):
        return True
    if (first.lower(), second.lower()) in own_words.hyphenated:
        return True
    if habits.has_word(first + second) or (first + second).lower() in own_words.whole:
        return False
    if first[-1].isdigit() or second[0].isdigit():
        return True
    if first.isupper() != second.isupper() and len(first) > 1 or second.istitle():
        return True
    affixes = habits.hyphen_affixes
    if habits.key(f"-{second}") in affixes and habits.has_word(first):
        return True
    is_stem = len(second) >= SHORTEST_STEM and habits.has_word(second)
    return is_stem and habits.key(f"{first}-") in affixes
