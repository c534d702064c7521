"""A text as the model reads it, and the way from its words to the tokens of the user's text."""

import re
from bisect import bisect_left
from collections.abc import Callable, Container, Iterator, Sequence
from typing import NamedTuple

from ...formats.typography import RAISED_DIGITS
from ..habits import Habits
from ..spans import WordSpan
from ..tokenizer.whole_tokens import find_names
from . import apostrophes, brackets
from .edits import Attachment, Edit, apply, in_order, undo
from .line_ends import OwnWords, find_breaks
from .numbers import find_numbers

LINE_ENDS = "\n\r\u2028"
# Each kind of edit needs one of a few characters. Finding them all at once saves many searches.
NOTABLE = re.compile(
    rf"[\d{re.escape(RAISED_DIGITS + brackets.CHARACTERS + apostrophes.CHARACTERS + LINE_ENDS)}]"
)
# A user's special case is looked for in so many characters on each side of an edit.
LONGEST_CASE = 40
TRAILING_MARKS = ".,;:!?"


class EditedText(NamedTuple):
    """A text, and the rounds of edits that make it what the model reads.

    text: what the model reads.
    rounds: for each, the text as it was before it, and its edits. Only the first hides tokens.
    """

    text: str
    rounds: tuple[tuple[str, list[Edit]], ...] = ()

    @property
    def original(self) -> str:
        """The user's text."""
        return self.rounds[0][0] if self.rounds else self.text

    def with_round(self, edits: list[Edit]) -> "EditedText":
        """Return the text with some more edits made, which are in order."""
        if not edits:
            return self
        return EditedText(apply(self.text, edits), (*self.rounds, (self.text, edits)))

    def restore(self, spans: list[WordSpan]) -> tuple[list[WordSpan], dict[int, Attachment]]:
        """Turn the spans of words in `text` into those in the original, as `undo` does."""
        sides: dict[int, Attachment] = {}
        for text, edits in reversed(self.rounds):
            spans, sides = undo(text, edits, spans)
        return spans, sides


def edit_passages(
    passages: Sequence[str], habits: Habits, special_cases: Container[str], as_written: bool
) -> Iterator[EditedText]:
    """Return each of a document's passages as the model reads it. They are each other's evidence.

    special_cases: strings that are left as they are.
    as_written: whether to leave layout and apparatus in.
    """
    whole = "".join(passages)
    notable = set(NOTABLE.findall(whole))
    marks = [] if as_written else _find_marks(whole, notable, habits, special_cases)
    if not marks and not notable:
        return map(EditedText, passages)
    return _edit_each(passages, whole, marks, notable, habits, as_written)


def _edit_each(
    passages: Sequence[str],
    whole: str,
    marks: list[Edit],
    notable: set[str],
    habits: Habits,
    as_written: bool,
) -> Iterator[EditedText]:
    starts = [edit.start for edit in marks]
    own_words = None if as_written or notable.isdisjoint(LINE_ENDS) else OwnWords(whole)
    offset = 0
    for passage in passages:
        edited = EditedText(passage)
        if marks:
            own = marks[bisect_left(starts, offset) : bisect_left(starts, offset + len(passage))]
            edited = edited.with_round([edit.moved(-offset) for edit in own])
            offset += len(passage)
        if own_words and _has_inner_line_end(edited.text):
            edited = edited.with_round(in_order(find_breaks(edited.text, own_words, habits)))
        if not notable.isdisjoint(apostrophes.CHARACTERS):
            found = apostrophes.find_apostrophes(edited.text, notable, habits)
            edited = edited.with_round(in_order(found))
        yield edited


def _has_inner_line_end(text: str) -> bool:
    return any(map(text.strip().__contains__, LINE_ENDS))


def _find_marks(
    text: str, notable: set[str], habits: Habits, special_cases: Container[str]
) -> list[Edit]:
    """Return the edits for the numbers and brackets that are not part of a name or special case."""
    found = find_numbers(text, notable, habits)
    if not notable.isdisjoint(brackets.CHARACTERS):
        found += brackets.find_brackets(text, habits)
    if not found:
        return []
    is_in_name = _inside(list(find_names(text, habits)))
    edits = in_order(found)
    return [e for e in edits if not is_in_name(e) and not _is_special(text, e, special_cases)]


def _inside(stretches: list[tuple[int, int]]) -> Callable[[Edit], bool]:
    """Return a test of whether an edit begins within one of some stretches, which are in order."""

    def is_inside(edit: Edit) -> bool:
        i = bisect_left(stretches, (edit.start + 1,))
        return i > 0 and edit.start < stretches[i - 1][1]

    return is_inside


def _is_special(text: str, edit: Edit, special_cases: Container[str]) -> bool:
    """Whether the run of characters with no space that an edit lies in is a special case."""
    if not special_cases:
        return False
    before = f" {text[max(0, edit.start - LONGEST_CASE) : edit.start + 1]}".split()[-1]
    run = before[:-1] + text[edit.start : edit.end + LONGEST_CASE].split()[0]
    return run in special_cases or run.rstrip(TRAILING_MARKS) in special_cases
