"""The upgrade for Docs that releases 0.1.0 and 0.2.0 stored, which hold each sentence as text.

spaCy loads a Doc with no word to us. So it is converted, in place, when we first read its lines.
"""

from typing import Any

from spacy.tokens import Doc

from ...formats.conll.dialects import N_SHARED
from ...formats.conll.reader import fits_columns
from ...formats.conll.sentence import COLUMNS, Dialect, Row, is_number
from .conll_source import LINES
from .sentence_tree import tree_at
from .user_data import add_token_data, data_key, remove_token_data, token_data

OLD_NAME = "conll_source"
# CoNLL-X may stop after FEATS, or after DEPREL.
SHORT_CONLLX = (COLUMNS[: COLUMNS.index("HEAD")], COLUMNS[:N_SHARED])


def upgrade_source(doc: Doc) -> None:
    """Convert any such sentences of a Doc to records, as `conll_source.py` keeps them."""
    if older := token_data(doc, OLD_NAME):
        add_token_data(doc, LINES, {first: _upgrade(*value) for first, value in older.items()})
        remove_token_data(doc, [OLD_NAME])


def upgrade_source_at(doc: Doc, i: int) -> None:
    """Do the same if a token is in such a sentence. Otherwise the rest of the Doc is not read."""
    tokens = doc[tree_at(doc, i, "source").start : i + 1]
    if any(data_key(OLD_NAME, token.idx) in doc.user_data for token in tokens):
        upgrade_source(doc)


def _upgrade(
    columns: Any, text: str, dialect: str | None = None, has_universal_tags: bool = True
) -> dict[str, Any]:
    """Return one sentence's record. Release 0.1.0 stored only its columns and its text."""
    columns = tuple(columns)
    lines = [_split(line, columns) for line in text.split("\n") if line]
    return {
        "lines": lines,
        "columns": columns,
        "dialect": dialect or _guess_dialect(columns, lines),
        "has_universal_tags": has_universal_tags,
    }


def _split(line: str, columns: tuple[str, ...]) -> str | Row:
    may_be_word = columns[0] != "ID" and fits_columns(line, len(columns))
    return line if line.startswith("#") and not may_be_word else line.split("\t")


def _guess_dialect(columns: tuple[str, ...], lines: list[str | Row]) -> Dialect:
    if columns != COLUMNS:
        return Dialect.CONLLX if columns in SHORT_CONLLX else Dialect.PLUS
    has_anchors = any(is_number(row[N_SHARED]) for row in lines if not isinstance(row, str))
    return Dialect.CONLLX if has_anchors else Dialect.CONLLU
