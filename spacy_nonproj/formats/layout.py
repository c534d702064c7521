"""Telling from a file's beginning whether it is plain text or CoNLL, and which kind of CoNLL."""

import re
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..files.folders import CONLL_SUFFIXES
from ..files.input import display_name
from ..files.output import plain_suffix
from .conll.sentence import COLUMNS, COLUMNS_COMMENT, UNIVERSAL_TAGS, Dialect

# A file is judged by so many characters at its beginning.
HEAD_SIZE = 2**16
# The patterns below look at no more of a line than this, which bounds their time.
LINE_SAMPLE = 4096
MAX_TITLE_LINES = 3
# The number of columns is that of most of so many lines. A tie goes to the first width here.
WIDTH_SAMPLE = 50
WIDTHS = (10, 8, 6)
# Coarse tags are the universal ones if there are at most this many others for each that is.
STRAY_TAG_SHARE = 0.02
ALIASES = {"CPOSTAG": "UPOS", "UPOSTAG": "UPOS", "POSTAG": "XPOS", "XPOSTAG": "XPOS"}
# CoNLL-U has DEPS and MISC here, CoNLL-X has PHEAD and PDEPREL, and CoNLL-2009 has two heads.
NINTH_AND_TENTH = slice(8, 10)
CONLL_2009_COLUMNS = 12
HEAD, DEPREL = map(COLUMNS.index, ("HEAD", "DEPREL"))
# Prose may have a stray _, but hardly so many.
FEWEST_BLANK_FIELDS = 2

ID = r'"?\d+(?:[-.]\d+)?"?'
WORD_LINE = re.compile(rf' *{ID} *\t[^\t]+(\t[^\t]*){{2}}|[^#"].*\t_\t')
# A word line whose columns are split by spaces, commas or semicolons.
SPLIT_OTHERWISE = re.compile(rf' *{ID}(?=.*[ ,;]"?_"?([ ,;]|$))([ ,;]+[^ ,;]+){{5}}')
SENTENCE_COMMENT = re.compile(r'"?#\s*(sent_id|text)\s*=')
# A comment, a multiword range or an empty node, none of which CoNLL-X has.
CONLLU_LINE = re.compile(r'^"?(#|\d+[-.]\d)', re.MULTILINE)


class Layout(NamedTuple):
    """What is true of a whole file.

    format: conll, text, or lines for plain text with a sentence a line.
    title_lines: how many lines at its top are to be left out.
    is_quoted: whether a spreadsheet has put quotes around its fields.
    """

    format: str
    columns: tuple[str, ...] = COLUMNS
    title_lines: int = 0
    is_quoted: bool = False
    dialect: Dialect = Dialect.CONLLU
    has_universal_tags: bool = True


def detect_layout(head: str, path: Path, format: str) -> Layout:
    """Return the layout of a file that begins with `head`. `format` is auto, or as in Layout."""
    if format in ("text", "lines"):
        return Layout(format)
    is_named = format == "conll" or plain_suffix(path) in CONLL_SUFFIXES
    lines = head.split("\n")
    is_quoted = any(line.startswith(('"#', '"1"\t')) for line in lines)
    n_titles = 0
    n_other_lines = 0
    may_be_title = True
    for number, line in enumerate(lines):
        if line.lstrip('"').startswith(COLUMNS_COMMENT):
            layout = Layout("conll", _named_columns(line, number, path), n_titles, is_quoted)
            return _with_tag_set(layout._replace(dialect=Dialect.PLUS), _rows(head))
        if WORD_LINE.match(line[:LINE_SAMPLE]) or SPLIT_OTHERWISE.match(line[:LINE_SAMPLE]):
            if not is_named and not _shows_conll(lines[: number + WIDTH_SAMPLE]):
                break
            _refuse_conll_2009(line, number, path)
            rows = _rows(head)
            layout = Layout("conll", COLUMNS[: _width(lines[number:])], n_titles, is_quoted)
            layout = _with_tag_set(layout, rows)
            is_conllx = _is_conllx(layout, head, rows, path)
            return layout._replace(dialect=Dialect.CONLLX) if is_conllx else layout
        is_comment = line.lstrip('" ').startswith("#")
        may_be_title &= not is_comment and not re.match(rf"{ID}\t", line)
        if line.strip() and not is_comment:
            n_titles = number + 1 if may_be_title else n_titles
            n_other_lines += 1
            if n_other_lines > MAX_TITLE_LINES:
                break
    return Layout("conll" if is_named else "text")


def _shows_conll(lines: list[str]) -> bool:
    """Whether some lines have what numbered prose and tables lack.

    That is a comment of CoNLL-U's, or in lines of six columns or more, fields that are left blank
    with _ or a word on the root.
    """
    n_blank = 0
    for line in (line[:LINE_SAMPLE] for line in lines):
        if SENTENCE_COMMENT.match(line):
            return True
        has_tabs = "\t" in line
        if not has_tabs and not SPLIT_OTHERWISE.match(line):
            continue
        row = [
            field.strip('" ') for field in re.split("\t" if has_tabs else "[ ,;]+", line.strip())
        ]
        if len(row) >= min(WIDTHS):
            n_blank += row.count("_")
        if len(row) > DEPREL and row[HEAD] == "0" and row[DEPREL][:1].isalpha():
            return True
    return n_blank >= FEWEST_BLANK_FIELDS


def _split(line: str) -> list[str]:
    return line.split("\t" if "\t" in line else None)


def _rows(head: str) -> list[list[str]]:
    """Return the fields of each line that is not a comment."""
    lines = (line for line in head[:HEAD_SIZE].split("\n") if not line.startswith(("#", '"#')))
    return [[field.strip('" ') for field in _split(line)] for line in lines]


def _with_tag_set(layout: Layout, rows: list[list[str]]) -> Layout:
    """Fill in `has_universal_tags`. Tag sets share a few names, so one is judged as a whole."""
    if "UPOS" not in layout.columns:
        return layout
    column = layout.columns.index("UPOS")
    tags = [row[column] for row in rows if len(row) >= len(layout.columns)]
    n_other = sum(tag not in UNIVERSAL_TAGS and tag not in ("_", "") for tag in tags)
    n_universal = sum(tag in UNIVERSAL_TAGS for tag in tags)
    return layout._replace(has_universal_tags=n_other <= STRAY_TAG_SHARE * n_universal)


def _is_conllx(layout: Layout, head: str, rows: list[list[str]], path: Path) -> bool:
    """Whether a file is CoNLL-X. If its content would suit CoNLL-U too, its name decides."""
    ends = [row[NINTH_AND_TENTH] for row in rows if len(row) >= len(COLUMNS) and row[0].isdigit()]
    if len(layout.columns) < len(COLUMNS) or any(deps.isdigit() for deps, _ in ends):
        return True
    if CONLLU_LINE.search(head[:HEAD_SIZE]) or any("=" in misc for _, misc in ends):
        return False
    suffix = plain_suffix(path)
    if suffix in (".conll", ".conllx"):
        return True
    return suffix != ".conllu" and not layout.has_universal_tags


def _refuse_conll_2009(line: str, number: int, path: Path) -> None:
    row = _split(line.strip())
    has_two_heads = all(re.fullmatch(r"\d+|_", head) for head in row[NINTH_AND_TENTH])
    if len(row) >= CONLL_2009_COLUMNS and row[0] == "1" and has_two_heads:
        raise InputError(
            f"{display_name(path)}, line {number + 1}: this is CoNLL-2009, which cannot be read. "
            "Its columns 1, 2, 3, 5, 6, 7, 9 and 11 make a CoNLL-X file: cut -f1-3,5-7,9,11."
        )


def _width(lines: list[str]) -> int:
    """Return the number of columns: whichever of WIDTHS most of the first lines have."""
    rows = (line.strip() for line in lines[:WIDTH_SAMPLE] if not line.startswith("#"))
    widths = [len(_split(row)) for row in rows if row]
    return max(WIDTHS, key=widths.count)


def _named_columns(line: str, number: int, path: Path) -> tuple[str, ...]:
    """Return the columns that the first line of a CoNLL-U Plus file names."""
    names = tuple(ALIASES.get(name, name) for name in line.partition("=")[2].strip('"\t').split())
    if "FORM" not in names or len(set(names)) < len(names):
        place = f"{display_name(path)}, line {number + 1}"
        raise InputError(f"{place}: global.columns must name FORM, and no column twice.")
    return names
