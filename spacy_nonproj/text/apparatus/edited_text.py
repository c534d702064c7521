"""A text as the model reads it, and the way from its words to the tokens of the user's text."""

import re
from bisect import bisect_left
from collections.abc import Callable, Container, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from ..habits import Habits
from ..whole_tokens import find_names
from . import apostrophes, brackets
from .edits import Edit, Side, apply, in_order, undo
from .line_ends import OwnWords, find_breaks
from .numbers import RAISED_DIGITS, find_numbers

# Text with none of these has nothing to read through. Most sentences have none, so this saves time.
MAY_HAVE_MARKS = re.compile(
    rf"[\d{RAISED_DIGITS}{re.escape(brackets.CHARACTERS)}.](?:(?<!\.)|(?<=[IVXLCDM]\.))"
).search
HAS_LINE_END = re.compile(r"[\n\r\u2028](?!$)").search
HAS_APOSTROPHE = re.compile(f"[{apostrophes.CHARACTERS}]").search
# A user's special case is looked for in so many characters on each side of an edit.
LONGEST_CASE = 40
TRAILING_MARKS = ".,;:!?"


class EditedText(NamedTuple):
    """A text, and the rounds of edits that make it what the model reads.

    text: what the model reads.
    rounds: for each, the text as it was before it, and its edits. Only the first hides tokens.
    """

    original: str
    text: str
    rounds: tuple[tuple[str, list[Edit]], ...] = ()

    def with_round(self, edits: list[Edit]) -> "EditedText":
        """Return the text with some more edits made, which are in order."""
        if not edits:
            return self
        return EditedText(
            self.original, apply(self.text, edits), (*self.rounds, (self.text, edits))
        )

    def restore(self, spans: list[int]) -> tuple[list[int], dict[int, Side]]:
        """Turn the spans of words in `text` into those in the original, as `undo` does."""
        sides: dict[int, Side] = {}
        for text, edits in reversed(self.rounds):
            spans, sides = undo(text, edits, spans)
        return spans, sides


def edit_passages(
    passages: Sequence[str], habits: Habits, special_cases: Container[str], as_written: bool
) -> Iterator[EditedText]:
    """Yield each of a document's passages as the model reads it. They are each other's evidence.

    special_cases: strings that are left as they are.
    as_written: whether to leave layout and apparatus in.
    """
    whole = "".join(passages)
    marks = [] if as_written else _find_marks(whole, habits, special_cases)
    starts = [edit.start for edit in marks]
    own_words = OwnWords(whole)
    offset = 0
    for passage in passages:
        edited = EditedText(passage, passage)
        if marks:
            own = marks[bisect_left(starts, offset) : bisect_left(starts, offset + len(passage))]
            edited = edited.with_round([edit.moved(-offset) for edit in own])
            offset += len(passage)
        if not as_written and HAS_LINE_END(edited.text):
            edited = edited.with_round(in_order(find_breaks(edited.text, own_words, habits)))
        if HAS_APOSTROPHE(edited.text):
            edited = edited.with_round(in_order(apostrophes.find_apostrophes(edited.text, habits)))
        yield edited


def _find_marks(text: str, habits: Habits, special_cases: Container[str]) -> list[Edit]:
    """Return the edits for the numbers and brackets that are not part of a name or special case."""
    if not MAY_HAVE_MARKS(text):
        return []
    edits = in_order(chain(find_numbers(text, habits), brackets.find_brackets(text, habits)))
    if not edits:
        return []
    is_in_name = _inside(list(find_names(text, habits)))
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
