"""Tells a file's layout from its beginning, and cuts it into chunks that can be read apart."""

import logging
import re
from collections.abc import Iterator
from functools import cache
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from .conll.sentence import COLUMNS, COLUMNS_COMMENT, UNIVERSAL_TAGS, Dialect
from .input import TextFile, display_name
from .output import plain_suffix

CONLL_SUFFIXES = (".conllu", ".conll", ".conllx", ".conllup")
FORMATS = ("auto", "conll", "text", "lines")
CHUNK_SIZE = 2**18
TEXT_CHUNK_SIZE = 2**16
MAX_BLOCK = 2**24
HEAD_SIZE = 2**16
MAX_TITLE_LINES = 3
STRAY_TAG_SHARE = 0.02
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
    dialect: Dialect = Dialect.CONLLU
    has_universal_tags: bool = True


class Chunk(NamedTuple):
    source: str
    first_line: int
    text: str
    layout: Layout
    starts_paragraph: bool = True


def read_chunks(file: TextFile, format: str = "conll") -> Iterator[Chunk]:
    """Where the cuts fall depends on the text alone, not on how it was stored."""
    pieces, text = iter(file), ""
    while len(text) < MAX_BLOCK and _needs_more(text) and (piece := next(pieces, "")):
        text += piece
    layout, line, next_try = detect_layout(text, file.path, format), 1, 0
    starts_paragraph = True
    if layout.title_lines:
        _report_title(file.name, layout.title_lines)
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
    return text.count("\n", len(text.rstrip())) > 1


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
            layout = Layout("conll", _named_columns(line, number, path), n_titles, is_quoted)
            return _with_tag_set(layout._replace(dialect=Dialect.PLUS), _rows(head))
        if WORD_LINE.match(line[:4096]) or SPLIT_OTHERWISE.match(line[:4096]):
            _refuse_conll_2009(line, number, path)
            layout = Layout("conll", COLUMNS[: _width(lines[number:])], n_titles, is_quoted)
            layout = _with_tag_set(layout, rows := _rows(head))
            is_conllx = _is_conllx(layout, head, rows, path)
            return layout._replace(dialect=Dialect.CONLLX) if is_conllx else layout
        is_comment = line.lstrip('" ').startswith("#")
        may_be_title &= not is_comment and not re.match(rf"{ID}\t", line)
        if line.strip() and not is_comment:
            n_titles, n_others = number + 1 if may_be_title else n_titles, n_others + 1
            if n_others > MAX_TITLE_LINES:
                break
    return Layout("conll" if format == "conll" or plain_suffix(path) in CONLL_SUFFIXES else "text")


def _rows(head: str) -> list[list[str]]:
    lines = (line for line in head[:HEAD_SIZE].split("\n") if not line.startswith(("#", '"#')))
    return [[f.strip('" ') for f in line.split("\t" if "\t" in line else None)] for line in lines]


def _with_tag_set(layout: Layout, rows: list[list[str]]) -> Layout:
    """A tag set may share a few names with the universal one, so it is judged as a whole."""
    if "UPOS" not in layout.columns:
        return layout
    column = layout.columns.index("UPOS")
    tags = [row[column] for row in rows if len(row) >= len(layout.columns)]
    n_other = sum(tag not in UNIVERSAL_TAGS and tag not in ("_", "") for tag in tags)
    n_universal = sum(tag in UNIVERSAL_TAGS for tag in tags)
    return layout._replace(has_universal_tags=n_other <= STRAY_TAG_SHARE * n_universal)


def _is_conllx(layout: Layout, head: str, rows: list[list[str]], path: Path) -> bool:
    """Ten columns whose last two are empty could be either, and then the file's name decides."""
    last_two = [row[8:10] for row in rows if len(row) >= 10 and row[0].isdigit()]
    if len(layout.columns) < 10 or any(deps.isdigit() for deps, _ in last_two):
        return True
    if re.search(r'^"?(#|\d+[-.]\d)', head[:HEAD_SIZE], re.MULTILINE) or any(
        "=" in m for _, m in last_two
    ):
        return False
    suffix = plain_suffix(path)
    return suffix in (".conll", ".conllx") or (
        suffix != ".conllu" and not layout.has_universal_tags
    )


def _refuse_conll_2009(line: str, number: int, path: Path) -> None:
    row = line.strip().split("\t" if "\t" in line else None)
    if len(row) >= 12 and row[0] == "1" and all(re.fullmatch(r"\d+|_", head) for head in row[8:10]):
        raise InputError(
            f"{display_name(path)}, line {number + 1}: this is CoNLL-2009, which cannot be read. "
            "Its columns 1, 2, 3, 5, 6, 7, 9 and 11 make a CoNLL-X file: cut -f1-3,5-7,9,11."
        )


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
