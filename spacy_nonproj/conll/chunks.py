"""Tells a file's layout from its beginning, and cuts it into chunks that can be read apart."""

import re
from collections.abc import Iterator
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
WORD_LINE = re.compile(rf" *{ID} *(\t[^\t]*){{3}}|.*\t_\t")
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
    layout, line = detect_layout(text, file.path, format), 1
    for piece in chain([""], pieces):
        text += piece
        while end := _cut(text, layout):
            yield Chunk(file.name, line, text[:end], layout)
            line += text.count("\n", 0, end)
            text = text[end:]
        if len(text) > MAX_BLOCK:
            cause = "no sentence ends" if text.strip() else "there is only whitespace"
            raise InputError(f"{file.name}, line {line}: {cause} in the next 16 MB.")
    if text:
        yield Chunk(file.name, line, text, layout)


def _needs_more(head: str) -> bool:
    return len(head) < HEAD_SIZE or not re.search(r"^[^#\s]", head[-HEAD_SIZE:], re.MULTILINE)


def _cut(text: str, layout: Layout) -> int:
    if layout.format == "conll":
        start = text.find("\n", CHUNK_SIZE)
        # The cheap test first: in a sentence far over the limit, this is asked again and again.
        tail = text[max(start, len(text) - 4 * CHUNK_SIZE) :] if start >= 0 else ""
        match = re.search(r"\n[^\S\n]*\n", tail) and SENTENCE_END.search(text, start)
        return match.end() if match else 0
    last = len(text.rstrip())
    match = PARAGRAPH_END.search(text, TEXT_CHUNK_SIZE, min(last, 4 * TEXT_CHUNK_SIZE))
    match = match or LINE_END.search(text, 4 * TEXT_CHUNK_SIZE, last)
    return match.end() if match else 0


def detect_layout(head: str, path: Path, format: str) -> Layout:
    if format in ("text", "lines"):
        return Layout(format)
    lines = head.split("\n")
    is_quoted = any(line.startswith(('"#', '"1"\t')) for line in lines)
    others: list[int] = []
    for number, line in enumerate(lines):
        if line.lstrip('"').startswith(COLUMNS_COMMENT):
            return Layout("conll", _named_columns(line, number, path), 0, is_quoted)
        if not line.strip() or line.lstrip('" ').startswith("#"):
            continue
        if WORD_LINE.match(line[:4096]) or SPLIT_OTHERWISE.match(line[:4096]):
            n_titles = others[-1] + 1 if others else 0
            return Layout("conll", COLUMNS[: _width(lines[number:])], n_titles, is_quoted)
        others.append(number)
        if len(others) > MAX_TITLE_LINES:
            break
    return Layout("conll" if format == "conll" or plain_suffix(path) in CONLL_SUFFIXES else "text")


def _width(lines: list[str]) -> int:
    """Six, eight or ten columns: whichever most of the first lines have."""
    rows = [line.strip() for line in lines[:50] if line.strip() and not line.startswith("#")]
    widths = [len(row.split("\t" if "\t" in row else None)) for row in rows]
    return max((10, 8, 6), key=widths.count)


def _named_columns(line: str, number: int, path: Path) -> tuple[str, ...]:
    names = tuple(ALIASES.get(name, name) for name in line.partition("=")[2].strip('"\t').split())
    if "FORM" not in names or len(set(names)) < len(names):
        raise InputError(
            f"{display_name(path)}, line {number + 1}: global.columns must name FORM, and no column twice."
        )
    return names
