"""Gathering the text of marked-up files into paragraphs, with the markup's own spacing left out."""

import re
import unicodedata
from bisect import bisect_right
from itertools import accumulate, pairwise

import regex

from ..chunks import CHUNK_SIZE
from ..typography import BREAK_HYPHENS, HYPHENS, RAISED_DIGITS
from .passages import Passage, cut_place

# Other whitespace, such as a no-break space, was put there on purpose.
SPACES = " \t\n\r\f"
SPACE_RUN = re.compile(rf"[{SPACES}]{{2,}}|[\t\n\r\f]")
ANY_HYPHEN = HYPHENS + BREAK_HYPHENS
RAISED = str.maketrans("0123456789", RAISED_DIGITS)
# No language puts so many accents on one letter. Normalizing a longer run takes quadratic time.
MARK_RUN = regex.compile(r"(\p{M}{30})")

# Scripts that have no spaces get none.
UNSPACED = r"(?![\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}])"
ENDS_WORD = regex.compile(rf"{UNSPACED}[\w.,;:?!”\p{{Pe}}]")
STARTS_WORD = regex.compile(rf"{UNSPACED}[\p{{L}}\p{{Nd}}\p{{Ps}}]")


class Paragraphs:
    """Takes a document's text piece by piece. A blank line follows each paragraph.

    The text comes out in Unicode's normal form NFC, which CoNLL-U requires.

    line: the line of the file that is being read.
    citation: what holds for the text that comes next.
    n_raised: how many elements that raise their text are open.
    n_added: how many pieces of text it has taken.
    """

    def __init__(self) -> None:
        self.line = 1
        self.citation = ""
        self.n_raised = 0
        self.n_added = 0
        self._finished: list[Passage] = []
        self._count = 0
        self._offset = 0
        self._document: str | None = None
        # The paragraph so far.
        self._parts: list[str] = []
        self._length = 0
        self._first_line = 1
        self._citations: list[tuple[int, str]] = []
        self._starts_paragraph = True
        # The whitespace that is due before any more text, and whether any is to be ignored.
        self._gap = ""
        self._is_joining = False
        # Whether a space is due if two words would touch.
        self._is_parting = False
        self._is_line_broken = False
        # Whether the paragraph is over, unless what comes next is in lower case.
        self._may_go_on = False

    @property
    def touches_word(self) -> bool:
        """Whether what comes next follows a word, or a mark after one, with no space between."""
        return bool(self._parts and not self._gap and ENDS_WORD.match(self._parts[-1][-1:]))

    def take(self) -> list[Passage]:
        """Return the passages that have been finished since the last call."""
        finished = self._finished
        self._finished = []
        return finished

    def start_document(self, name: str) -> None:
        """End the paragraph, and count offsets afresh."""
        self.end_paragraph()
        self._document = name
        self._offset = 0

    def add(self, text: str) -> None:
        """Add some text. Each run of whitespace becomes one space."""
        core = text.strip(SPACES)
        self._add_space(text[: len(text) - len(text.lstrip(SPACES))])
        if not core:
            return
        if self._may_go_on and not core[0].islower():
            self.end_paragraph()
        self._may_go_on = False
        if self.n_raised and core.isdecimal():
            core = core.translate(RAISED)
        if not self._parts:
            self._first_line = self.line
        elif self._gap:
            self._append(self._gap)
        elif self._is_parting and self.touches_word and STARTS_WORD.match(core):
            self._append(" ")
        if self.citation != (self._citations[-1][1] if self._citations else ""):
            self._citations.append((self._length, self.citation))
        self._append(SPACE_RUN.sub(lambda run: _space_for(run[0], core[run.start() - 1]), core))
        self._gap = ""
        self._is_joining = self._is_parting = self._is_line_broken = False
        self.n_added += 1
        self._add_space(text[len(text.rstrip(SPACES)) :])
        if self._length > CHUNK_SIZE:
            self._cut()

    def end_line(self) -> None:
        """Put a line end before the text that comes next."""
        self._gap = "\n"

    def break_line(self) -> None:
        """Do the same, but where the line is empty, end the paragraph."""
        if self._is_line_broken:
            self.end_paragraph()
        self.end_line()
        self._is_line_broken = True

    def part_words(self) -> None:
        """Put a space before the text that comes next, if two words would touch without one."""
        self._is_parting = not self._is_joining

    def join(self, drops_hyphen: bool = False) -> None:
        """Put nothing between the text so far and what comes next, since a word goes on."""
        self._gap = ""
        self._is_joining = True
        self._is_parting = False
        if drops_hyphen and self._length > 1 and self._parts[-1][-1] in ANY_HYPHEN:
            last = self._parts.pop()
            self._length -= len(last)
            self._append(last[:-1])

    def end_part(self, is_verse: bool) -> None:
        """End a section or a stanza. That ends the paragraph, unless a sentence plainly runs on."""
        last = self._parts[-1][-1] if self._parts else ""
        if last == "," or (last.isalpha() and (is_verse or self._may_go_on)):
            self._may_go_on = True
            self.end_line()
        else:
            self.end_paragraph()

    def end_paragraph(self) -> None:
        """Finish the paragraph, if it has any text."""
        if self._parts:
            self._finish("".join(self._parts) + "\n\n")
        self._parts = []
        self._length = 0
        self._citations = []
        self._starts_paragraph = True
        self._gap = ""
        self._may_go_on = False

    def _append(self, text: str) -> None:
        if text:
            self._parts.append(text)
            self._length += len(text)

    def _add_space(self, run: str) -> None:
        if run and self._parts and not self._is_joining and self._gap != "\n":
            self._gap = _space_for(run, self._parts[-1][-1])

    def _cut(self) -> None:
        """Finish the first parts of a paragraph that is too long to be held whole."""
        text = "".join(self._parts)
        while len(text) > CHUNK_SIZE:
            end = cut_place(text, 0)
            self._finish(text[:end])
            text = text[end:]
            first = max(0, bisect_right(self._citations, end, key=lambda item: item[0]) - 1)
            self._citations = [(max(0, i - end), name) for i, name in self._citations[first:]]
            self._starts_paragraph = False
        self._parts = [text]
        self._length = len(text)

    def _finish(self, text: str) -> None:
        # Normalizing can change a text's length, and so moves the citations.
        edges = [0, *(start for start, _ in self._citations), len(text)]
        stretches = [_in_nfc(text[start:end]) for start, end in pairwise(edges)]
        starts = accumulate(map(len, stretches))
        text = "".join(stretches)
        self._count += 1
        passage = Passage(
            text,
            self._first_line,
            str(self._count),
            self._offset,
            self._starts_paragraph,
            document=self._document,
            citations=tuple(zip(starts, (name for _, name in self._citations))),
        )
        self._finished.append(passage)
        self._offset += len(text)
        self._document = None


def _in_nfc(text: str) -> str:
    return "".join(unicodedata.normalize("NFC", part) for part in MARK_RUN.split(text))


def _space_for(run: str, before: str) -> str:
    """Return a space, or a line end if a word may go on: after a hyphen, or as in Chinese."""
    may_go_on = before in ANY_HYPHEN or unicodedata.east_asian_width(before) in "WF"
    return "\n" if may_go_on and "\n" in run else " "
