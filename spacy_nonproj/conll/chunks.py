"""Tells a file's layout from its beginning, and cuts it into chunks that can be read apart."""

import logging
import re
from collections.abc import Iterator
from functools import cache
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from .output import plain_suffix
from .sentence import COLUMNS, COLUMNS_COMMENT
from .text import TextFile, display_name

CONLL_SUFFIXES = (".conllu", ".conll", ".conllx", ".conllup")
FORMATS = ("auto", "conll", "text", "lines")
CHUNK_SIZE = 2**18
TEXT_CHUNK_SIZE = 2**16
MAX_BLOCK = 2**24
HEAD_SIZE = 2**16
MAX_TITLE_LINES = 3
ALIASES = {"CPOSTAG": "UPOS", "UPOSTAG": "UPOS", "POSTAG": "XPOS", "XPOSTAG": "XPOS"}

ID = r'"?\d+(?:[-.]\d+)?"?'
WORD_LINE = re.compile(rf' *{ID} *\t[^\t]+(\t[^\t]*){{2}}|[^#"].*\t_\t')
SPLIT_OTHERWISE = re.compile(rf' *{ID}(?=.*[ ,;]"?_"?([ ,;]|$))([ ,;]+[^ ,;]+){{5}}')
# Blank lines that end a sentence. After a comment they are a slip, and end nothing.
SENTENCE_END = re.compile(r'^(?!"?#)[^\S\n]*\S.*\n(?:[^\S\n]*\n)+(?=[^\S\n]*\S)', re.MULTILINE)
PARAGRAPH_END = re.compile(r"\n[^\S\n]*\n\s*(?=\S)")
LINE_END = re.compile(r"\n\s*(?=\S)")


class Layout(NamedTuple):
    format: str  # conll, text or lines
    columns: tuple[str, ...] = COLUMNS
    title_lines: int = 0
    is_quoted: bool = False
    is_mended: bool = False  # read once already, so any quotes that are left are text


class Chunk(NamedTuple):
    source: str
    first_line: int
    text: str
    layout: Layout


def read_chunks(file: TextFile, format: str = "conll") -> Iterator[Chunk]:
    """Where the cuts fall depends on the text alone, not on how it was stored."""
    pieces, text = iter(file), ""
    while len(text) < MAX_BLOCK and _needs_more(text) and (piece := next(pieces, "")):
        text += piece
    layout, line, next_try = detect_layout(text, file.path, format), 1, 0
    if layout.title_lines:
        _report_title(file.name, layout.title_lines)
    for piece in chain(pieces, [""]):
        text += piece
        if piece and len(text) < next_try:
            continue
        while end := _cut(text, layout):
            yield Chunk(file.name, line, text[:end], layout)
            line += text.count("\n", 0, end)
            text = text[end:]
        if len(text) > MAX_BLOCK:
            raise InputError(f"{file.name}, line {line}: no sentence ends in the next 16 MB.")
        # Searching again only when the text has grown by half keeps the search linear.
        next_try = min(MAX_BLOCK, len(text) * 3 // 2)
    if text:
        yield Chunk(file.name, line, text, layout)


def _needs_more(head: str) -> bool:
    return len(head) < HEAD_SIZE or not re.search(r"^[^#\s]", head[-HEAD_SIZE:], re.MULTILINE)


def _cut(text: str, layout: Layout) -> int:
    if layout.format == "conll":
        match = SENTENCE_END.search(text, CHUNK_SIZE)
    else:
        last = len(text.rstrip())
        match = PARAGRAPH_END.search(text, TEXT_CHUNK_SIZE, last)
        if not match or match.start() > CHUNK_SIZE:
            match = LINE_END.search(text, CHUNK_SIZE, last)
    return match.end() if match else 0


def detect_layout(head: str, path: Path, format: str) -> Layout:
    if format in ("text", "lines"):
        return Layout(format)
    lines = head.split("\n")
    is_quoted = any(line.startswith(('"#', '"1"\t')) for line in lines)
    n_titles, n_others, may_be_title = 0, 0, True
    for number, line in enumerate(lines):
        if line.lstrip('"').startswith(COLUMNS_COMMENT):
            return Layout("conll", _named_columns(line, number, path), n_titles, is_quoted)
        if WORD_LINE.match(line[:4096]) or SPLIT_OTHERWISE.match(line[:4096]):
            return Layout("conll", COLUMNS[: _width(lines[number:])], n_titles, is_quoted)
        is_comment = line.lstrip('" ').startswith("#")
        may_be_title &= not is_comment and not re.match(rf"{ID}\t", line)
        if line.strip() and not is_comment:
            n_titles, n_others = number + 1 if may_be_title else n_titles, n_others + 1
            if n_others > MAX_TITLE_LINES:
                break
    return Layout("conll" if format == "conll" or plain_suffix(path) in CONLL_SUFFIXES else "text")


@cache
def _report_title(name: str, n_lines: int) -> None:
    """Once, however often training reads the file."""
    logging.getLogger("spacy").warning("%s: left out the title above line %d.", name, n_lines + 1)


def _width(lines: list[str]) -> int:
    """Six, eight or ten columns: whichever most of the first lines have."""
    rows = [line.strip() for line in lines[:50] if line.strip() and not line.startswith("#")]
    widths = [len(row.split("\t" if "\t" in row else None)) for row in rows]
    return max((10, 8, 6), key=widths.count)


def _named_columns(line: str, number: int, path: Path) -> tuple[str, ...]:
    names = tuple(ALIASES.get(name, name) for name in line.partition("=")[2].strip('"\t').split())
    if "FORM" not in names or len(set(names)) < len(names):
        place = f"{display_name(path)}, line {number + 1}"
        raise InputError(f"{place}: global.columns must name FORM, and no column twice.")
    return names
