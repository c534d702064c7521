"""Changes to a text, and the way from the changed text's words back to the original."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from enum import Enum
from operator import attrgetter
from typing import NamedTuple

import numpy
import regex

from ..spans import WordSpan

NO_PARTNER = -1
# A bracket's partner is looked for in up to so many pieces of a multiword token.
MOST_PIECES = 8
NON_SPACE = regex.compile(r"[^\s\x1c-\x1f]+")


class Attachment(Enum):
    """Which word something belongs with, if it lies between two."""

    PREVIOUS = "It is a token of its own, which goes with the word before it."
    NEXT = "It is a token of its own, which goes with the word after it."
    WITHIN = "It is part of the word before it, unless it is whitespace."


class Edit(NamedTuple):
    """A stretch of text, and what the model reads in its place.

    partner: for a bracket, the offset of the other one of its pair.
    """

    start: int
    end: int
    side: Attachment
    replacement: str = ""
    partner: int = NO_PARTNER

    def moved(self, distance: int) -> "Edit":
        """Return the same edit, for a text in which its stretch lies so much further on."""
        partner = self.partner if self.partner == NO_PARTNER else self.partner + distance
        return Edit(
            self.start + distance, self.end + distance, self.side, self.replacement, partner
        )


def in_order(edits: Iterable[Edit]) -> list[Edit]:
    """Sort edits. Of any that overlap, the one that starts first, or else is longest, is kept."""
    kept: list[Edit] = []
    for edit in sorted(edits, key=lambda edit: (edit.start, -edit.end)):
        if not kept or edit.start >= kept[-1].end:
            kept.append(edit)
    return kept


def apply(text: str, edits: Sequence[Edit]) -> str:
    """Return the text with the edits made. They must be `in_order`."""
    parts: list[str] = []
    done = 0
    for edit in edits:
        parts += (text[done : edit.start], edit.replacement)
        done = edit.end
    return "".join(parts) + text[done:]


def undo(
    text: str, edits: Sequence[Edit], spans: list[WordSpan]
) -> tuple[list[WordSpan], dict[int, Attachment]]:
    """Turn the spans of words in the edited text into spans in `text`, which is the original.

    What was taken out of a word is in that word's span again. What was taken out between words gets
    spans of its own, whose Attachments are returned too, by the offset at which each starts.
    """
    words = _Words(spans, edits)
    outside = defaultdict(list)
    for edit in edits:
        following = bisect_right(words.starts, edit.start)
        if not following or edit.end > words.ends[following - 1]:
            outside[following].append(edit)
    sides: dict[int, Attachment] = {}
    added: list[WordSpan] = []
    for following, own in outside.items():
        for edit in words.take_in(text, own, following):
            for match in NON_SPACE.finditer(text, edit.start, edit.end):
                sides[match.start()] = edit.side
                added.append(WordSpan(*match.span()))
    restored = map(WordSpan, words.starts, words.ends, words.is_piece)
    return sorted([*restored, *added], key=attrgetter("start", "end")), sides


class _Words:
    """The words of an edited text, with their offsets in the original."""

    def __init__(self, spans: list[WordSpan], edits: Sequence[Edit]) -> None:
        # How many characters the edits up to each one have removed, and where each one then ends.
        removed = numpy.cumsum([0, *(e.end - e.start - len(e.replacement) for e in edits)])
        places = numpy.array([edit.end for edit in edits]) - removed[1:]
        starts = numpy.array([span.start for span in spans], dtype=int)
        ends = numpy.array([span.end for span in spans], dtype=int)
        self.starts = (starts + removed[numpy.searchsorted(places, starts, "right")]).tolist()
        self.ends = (ends + removed[numpy.searchsorted(places, ends, "left")]).tolist()
        # The last item is for the end of the text.
        self.is_piece = [*(span.is_piece for span in spans), False]

    def take_in(self, text: str, edits: list[Edit], following: int) -> list[Edit]:
        """Widen the words on each side of some edits, over those that belong to them.

        following: the number of the word after the edits.
        Returns the edits that are left between the two words.
        """
        previous = following - 1
        is_in_token = self.is_piece[following]
        first = 0
        end = len(edits)
        while end and following < len(self.starts):
            edit = edits[end - 1]
            is_wanted = is_in_token or self._holds(following, edit.partner)
            if (
                edit.end != self.starts[following]
                or edit.side is not Attachment.NEXT
                or not is_wanted
            ):
                break
            self.starts[following] = edit.start
            end -= 1
        while first < end and previous >= 0 and edits[first].start == self.ends[previous]:
            edit = edits[first]
            is_hyphen = edit.side is Attachment.WITHIN and not text[edit.start].isspace()
            if not (is_in_token or is_hyphen or self._holds(previous, edit.partner)):
                break
            self.ends[previous] = edit.end
            first += 1
        return edits[first:end]

    def _holds(self, word: int, offset: int) -> bool:
        """Whether an offset lies in a word, or in the multiword token that it is a piece of."""
        first = last = word
        while self.is_piece[first] and word - first < MOST_PIECES:
            first -= 1
        while self.is_piece[last + 1] and last - word < MOST_PIECES:
            last += 1
        return self.starts[first] <= offset < self.ends[last]
