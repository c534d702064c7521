"""Cutting a file into chunks that can be read apart, by one process or by several."""

import logging
import re
from collections.abc import Iterator
from functools import cache
from itertools import chain
from typing import NamedTuple

import regex

from ..errors import InputError
from ..files.input import TextFile
from .layout import HEAD_SIZE, Layout, detect_layout

# In characters. A chunk ends at the first sentence or paragraph that ends after so many. Plain text
# has no columns, so a quarter of the characters hold as many words.
CHUNK_SIZE = 2**18
TEXT_CHUNK_SIZE = 2**16
# A file in which nothing ends for so many characters is refused, before it fills the memory.
MAX_BLOCK = 2**24

# Blank lines that end a sentence. After a comment they are a slip, and end nothing.
SENTENCE_END = re.compile(r'^(?!"?#)[^\S\n]*\S.*\n(?:[^\S\n]*\n)+(?=[^\S\n]*\S)', re.MULTILINE)
PARAGRAPH_END = re.compile(r"\n[^\S\n]*\n\s*(?=\S)")
LINE_END = re.compile(r"\n\s*(?=\S)")
# A full stop that is hardly an abbreviation's, and the stops that need no space after them.
SURE_STOP = r"(?:(?<=\p{Ll}{5}|[\p{Lo}\p{M}])\.(?=\s)|[。।॥։።۔])"
# Where to cut a paragraph that is too long to be held whole, the best first.
CUTS = [
    regex.compile(rf"{SURE_STOP}[^\S\n]*+\n\s*+(?=[\p{{Lu}}\p{{Lo}}])"),
    regex.compile(rf"{SURE_STOP}\s*+(?=[\p{{Lu}}\p{{Lo}}])"),
    regex.compile(rf"(?:{SURE_STOP}|[!?؟](?=\s)|[！？])\s*+(?=\w)"),
    regex.compile(r"[.;:]\s++(?=\S)"),
    regex.compile(r"(?<![\p{Pd}\n])\n\s*+(?=\S)"),
    regex.compile(r"(?<!\s)\s++(?=\S)"),
]


class Chunk(NamedTuple):
    """Whole sentences of a file. `source` is the file's name, for messages."""

    source: str
    first_line: int
    text: str
    layout: Layout
    starts_paragraph: bool = True


def read_chunks(file: TextFile, format: str = "conll") -> Iterator[Chunk]:
    """Yield a file's chunks. Where they are cut depends on the text, not on how it was stored."""
    pieces = iter(file)
    text = ""
    while len(text) < MAX_BLOCK and _needs_more(text) and (piece := next(pieces, "")):
        text += piece
    layout = detect_layout(text, file.path, format)
    if layout.title_lines:
        _report_title(file.name, layout.title_lines)
    line = 1
    starts_paragraph = True
    next_try = 0
    for piece in chain(pieces, [""]):
        text += piece
        if piece and len(text) < next_try:
            continue
        while end := _cut(text, layout):
            yield Chunk(file.name, line, text[:end], layout, starts_paragraph)
            starts_paragraph = ends_paragraph(text[:end])
            line += text.count("\n", 0, end)
            text = text[end:]
        if len(text) > MAX_BLOCK:
            raise InputError(f"{file.name}, line {line}: no sentence ends in the next 16 MB.")
        # Searching again only when the text has grown by half keeps the search linear.
        next_try = min(MAX_BLOCK, len(text) * 3 // 2)
    if text:
        yield Chunk(file.name, line, text, layout, starts_paragraph)


def ends_paragraph(text: str) -> bool:
    """Whether the text ends with a blank line."""
    return text.count("\n", len(text.rstrip())) > 1


def _needs_more(head: str) -> bool:
    """Whether a file's beginning is too short to tell its layout, or is still all comments."""
    return len(head) < HEAD_SIZE or not re.search(r"^[^#\s]", head[-HEAD_SIZE:], re.MULTILINE)


def _cut(text: str, layout: Layout) -> int:
    """Return where the text's first chunk ends, or 0 if that is not known yet."""
    if layout.format == "conll":
        match = SENTENCE_END.search(text, CHUNK_SIZE)
        return match.end() if match else 0
    last = len(text.rstrip())
    match = PARAGRAPH_END.search(text, TEXT_CHUNK_SIZE, last)
    if match and match.start() <= CHUNK_SIZE:
        return match.end()
    if not (line_end := LINE_END.search(text, CHUNK_SIZE, last)):
        return 0
    if layout.format == "lines":
        return line_end.end()
    # The cut is in a later line than the chunk's last passage begins in, since that names it.
    end = line_end.end() + TEXT_CHUNK_SIZE
    if match and match.end() < end:
        return match.end()
    return best_cut(text, line_end.start(), end) if end < last else 0


def best_cut(text: str, start: int, end: int) -> int:
    """Return the place within some bounds of running text that is likeliest to start a sentence."""
    matches = (cut.search(text, start, end) for cut in CUTS)
    return next((match.end() for match in matches if match), end)


@cache
def _report_title(name: str, n_lines: int) -> None:
    """Warn of a file's title once, however often training reads the file."""
    logging.getLogger("spacy").warning("%s: left out the title above line %d.", name, n_lines + 1)
