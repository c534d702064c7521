"""Numbers that are no part of a sentence: those of footnotes, lines, verses and sections."""

import re
from collections.abc import Iterator, Set

import regex

from ...formats.typography import RAISED_DIGITS
from ..characters import BLANK, HAS_BLANK_LINE, LETTER, LINE_END, SENTENCE_ENDS, UNSPACED, WIDE
from ..habits import Habits
from .edits import Attachment, Edit
from .sequences import Number, Place, in_sequence

# So many characters on each side of a number are looked at.
CONTEXT = 120
# In a text with figures, a number from here on is likely to be a year.
FIRST_YEAR = 1000
# A full stop after so few letters may be an abbreviation's, as in "p. 13".
LONGEST_ABBREVIATION = 3
USUAL_LINE_STEP = 5

ROMAN = r"(?=[IVXLCDM])M{0,3}(?:CM|CD|D?C{0,3})(?:XC|XL|L?X{0,3})(?:IX|IV|V?I{0,4})"
BRACKETED = regex.compile(
    rf"[\[{{] ?(?:\^?(\d{{1,4}})[a-z]?(?:[-–.,:;] ?(\d{{1,4}})[a-z]?){{0,8}}|{ROMAN})\.? ?[\]}}]"
)
RAISED = regex.compile(
    rf"[⁽{RAISED_DIGITS}](?<![⁻⁺{RAISED_DIGITS}].)[{RAISED_DIGITS}]{{0,4}}+"
    rf"(?:[,˒⁻][{RAISED_DIGITS}]{{1,4}}+){{0,8}}+(?<!⁽)⁾?+(?![/⁄{RAISED_DIGITS}])"
)
# What ² or ³ may be a power of: a small number, or a unit of a letter or two.
BASE = regex.compile(
    r"(?r)(?:(?<!\w)\d{1,2}|(?P<amount>[\d/] ?)?(?<!\p{L})(?P<unit>[a-zµμ]{1,2}))$"
)
FIGURES = regex.compile(
    r"\d(?<=(?<!\S)(?P<opening>\(?)\d)\d{0,3}+(?:[.:](?P<last>\d{1,3}+)){0,3}+"
    r"(?P<ending>[.)]?)(?=\s|$|\p{Lu}\p{Ll})"
)
# Scripts with no spaces may have none before the number at the end of a line either.
FIGURES_AFTER_UNSPACED = regex.compile(rf"\d(?<=[{UNSPACED}]\d)\d{{0,3}}+(?={BLANK}*+{LINE_END})")
NUMERAL_STOP = re.compile(r"\.(?<=[IVXLCDM]\.)(?=\s)")
SPACES_AFTER_WIDE = regex.compile(rf"(?r){WIDE}(?P<spaces> +)$")
SPACES_BEFORE_WIDE = regex.compile(rf" ++(?={WIDE})")
IS_ROMAN = regex.compile(ROMAN).fullmatch
BEFORE = regex.compile(
    rf"(?r)(?P<word>{LETTER}*+)(?P<marks>[^\w\s]*+)(?P<gap>\s*+)$"  # matched from the right
)
AFTER = regex.compile(rf"(?P<gap>\s*+)[\"'«“„‘(\[<—–]{{0,3}}+(?P<word>{LETTER}*+)")
HAS_LINE_END = regex.compile(LINE_END).search


class _Surroundings:
    """What stands on each side of a stretch of text."""

    def __init__(self, text: str, start: int, end: int) -> None:
        before = BEFORE.match(text, max(0, start - CONTEXT), start)
        after = AFTER.match(text, end, end + CONTEXT)
        assert before and after
        self.word_before, self.marks_before, self.gap_before = before.groups()
        self.gap_after, self.word_after = after.groups()
        is_first = len(self.gap_before) == start
        self.is_last = end + len(self.gap_after) == len(text)
        self.opens_line = is_first or bool(HAS_LINE_END(self.gap_before))
        self.ends_line = self.is_last or bool(HAS_LINE_END(self.gap_after))
        self.opens_paragraph = is_first or bool(self.opens_line and HAS_BLANK_LINE(self.gap_before))

    @property
    def follows_sentence(self) -> bool:
        """Whether a paragraph begins here, or a sentence has ended, going by punctuation."""
        may_be_short = self.marks_before == "." and not self.opens_line
        if may_be_short and 0 < len(self.word_before) <= LONGEST_ABBREVIATION:
            return False
        return self.opens_paragraph or not SENTENCE_ENDS.isdisjoint(self.marks_before)

    @property
    def side(self) -> Attachment:
        """The word that a number here goes with."""
        if self.opens_line:
            return Attachment.NEXT
        is_before_word = self.marks_before or (self.word_after and not self.gap_after)
        is_next = self.gap_before and is_before_word and not self.ends_line
        return Attachment.NEXT if is_next else Attachment.PREVIOUS


def find_numbers(text: str, notable: Set[str], habits: Habits) -> list[Edit]:
    """Return an edit for each number that the model is not to see. They are not in order.

    notable: has any digit, raised digit and bracket that the text has.
    """
    edits = list(_roman_numerals(text, habits))
    if not notable:
        return edits
    if not notable.isdisjoint(RAISED_DIGITS):
        edits += _raised_numbers(text, habits)
    numbers = [] if notable.isdisjoint("[{") else list(_bracketed_numbers(text))
    if any(map(str.isdecimal, notable)):
        numbers += _bare_numbers(text, habits)
    hidden = [number for number in numbers if number.place is Place.APART]
    if len(numbers) > 1:
        hidden += in_sequence(numbers, text, habits.has_figures)
    if hidden and habits.is_unspaced:
        return edits + [_with_spaces(number.edit, text) for number in hidden]
    return edits + [number.edit for number in hidden]


def _with_spaces(edit: Edit, text: str) -> Edit:
    """Widen a number's edit over the spaces that only it has put into a script with none."""
    before = SPACES_AFTER_WIDE.match(text, max(0, edit.start - CONTEXT), edit.start)
    after = SPACES_BEFORE_WIDE.match(text, edit.end)
    return edit._replace(
        start=before.start("spaces") if before else edit.start,
        end=after.end() if after else edit.end,
    )


def _raised_numbers(text: str, habits: Habits) -> Iterator[Edit]:
    for match in RAISED.finditer(text):
        start, end = match.span()
        if not (match[0] in "²³" and habits.has_figures and _is_power(match, habits)):
            yield Edit(start, end, _Surroundings(text, start, end).side)


def _is_power(match: regex.Match, habits: Habits) -> bool:
    """Whether a raised number is a power of what stands before it, as in "10²" or "50 km²"."""
    base = BASE.match(match.string, max(0, match.start() - CONTEXT), match.start())
    if not base or not (unit := base["unit"]):
        return bool(base)
    is_metres = bool(base["amount"]) and unit.endswith("m")
    return is_metres or habits.has_word(unit + match[0]) or not habits.has_word(unit)


def _roman_numerals(text: str, habits: Habits) -> Iterator[Edit]:
    """Yield the numerals, such as "XIV.", that stand before a sentence."""
    for match in NUMERAL_STOP.finditer(text):
        numeral = text[max(0, match.start() - CONTEXT) : match.start()].rsplit(None, 1)[-1]
        start = match.start() - len(numeral)
        if not IS_ROMAN(numeral):
            continue
        around = _Surroundings(text, start, match.end())
        # One letter may be an initial.
        if len(numeral) == 1 and not (numeral in "IVX" and around.opens_paragraph):
            continue
        may_be_word = habits.has_dotted_ordinals or (len(numeral) == 1 and habits.has_figures)
        if around.follows_sentence and (not may_be_word or _opens_sentence(around, habits)):
            yield Edit(start, match.end(), Attachment.NEXT)


def _bracketed_numbers(text: str) -> Iterator[Number]:
    for match in BRACKETED.finditer(text):
        around = _Surroundings(text, *match.span())
        digits = match[2] or match[1]
        # Amid the words, an editor may have supplied a Roman numeral.
        if digits or around.opens_line or around.marks_before:
            yield Number(Edit(*match.span(), around.side), int(digits or 0), Place.APART)


def _bare_numbers(text: str, habits: Habits) -> Iterator[Number]:
    """Yield the numbers that stand by themselves, and that may be no part of a sentence."""
    for match in FIGURES.finditer(text):
        start = match.start("opening")
        ending = match["ending"]
        if match["opening"] and ending != ")":
            continue
        value = int(match["last"] or match[0].removesuffix(ending))
        around = _Surroundings(text, start, match.end())
        is_plain = not ending and not match["last"]
        place = _line_place(around, value, habits) if is_plain else None
        if place is None or (place is Place.LINE_START and around.follows_sentence):
            place = _sentence_place(around, value, ending, habits) or place
        if place is Place.LINE_END and _is_own_line_number(text, start, value):
            place = Place.APART
        if place is not None:
            edit = Edit(
                start, match.end(), Attachment.PREVIOUS if around.ends_line else Attachment.NEXT
            )
            yield Number(edit, value, place, around.word_before * (not around.marks_before))
    if "\n" in text and not text.isascii():
        for match in FIGURES_AFTER_UNSPACED.finditer(text):
            yield Number(Edit(*match.span(), Attachment.PREVIOUS), int(match[0]), Place.LINE_END)


def _line_place(around: _Surroundings, value: int, habits: Habits) -> Place | None:
    """Return the Place of a plain number at either end of a line, and otherwise None."""
    if not around.opens_line and not around.ends_line:
        return None
    gap = around.gap_before if around.ends_line else around.gap_after
    if (around.opens_line and around.ends_line) or len(gap) > 1 or gap == "\t":
        return Place.APART
    if around.opens_line:
        return Place.LINE_START
    is_stray = not habits.has_figures and value % USUAL_LINE_STEP == 0 and not around.is_last
    return Place.APART if is_stray else Place.LINE_END


def _is_own_line_number(text: str, start: int, value: int) -> bool:
    """Whether a multiple of five stands on the line of its paragraph that has that number."""
    if value not in (USUAL_LINE_STEP, 2 * USUAL_LINE_STEP):
        return False
    paragraph = text[max(0, start - value * CONTEXT) : start].replace("\r", "").rpartition("\n\n")
    return paragraph[2].lstrip().count("\n") == value - 1


def _sentence_place(around: _Surroundings, value: int, ending: str, habits: Habits) -> Place | None:
    """Return a number's Place by the words around it, or None if it must be a word itself."""
    is_before_small = around.word_after[:1].islower()
    is_ordinal = ending == "." and habits.has_dotted_ordinals
    if habits.has_figures and (value >= FIRST_YEAR or (is_ordinal and is_before_small)):
        return None
    is_at_boundary = around.follows_sentence and not around.is_last
    if is_at_boundary and _is_apart(around, ending, is_ordinal, habits):
        return Place.APART
    if around.marks_before or around.opens_line:
        is_between = not is_before_small and (around.follows_sentence or around.opens_line)
        return Place.BETWEEN_SENTENCES if is_between else Place.BETWEEN_CLAUSES
    # Otherwise a full stop after it ends the sentence.
    return None if ending == "." else Place.AMID_WORDS


def _is_apart(around: _Surroundings, ending: str, is_ordinal: bool, habits: Habits) -> bool:
    """Whether a number that follows one sentence is no part of the next."""
    if not habits.has_figures:
        return bool(ending) or not around.word_after[:1].islower()
    # Treebanks of modern prose have the numbers of lists in their sentences.
    if not around.opens_paragraph:
        return not ending and _opens_sentence(around, habits)
    return (bool(ending) and not is_ordinal) or _opens_sentence(around, habits)


def _opens_sentence(around: _Surroundings, habits: Habits) -> bool:
    """Whether the next word has a capital that only the start of a sentence would give it."""
    word = around.word_after
    return word.istitle() and habits.has_in_lower_case(word)
