"""The upgrade for Docs that releases 0.1.0 and 0.2.0 stored, which hold each sentence as text."""

from typing import Any

from spacy.tokens import Doc, Token

from ...formats.conll.dialects import N_SHARED
from ...formats.conll.reader import fits_columns
from ...formats.conll.sentence import COLUMNS, Dialect, Row, is_number
from .user_data import data_key, token_data

OLD_NAME = "conll_source"
# CoNLL-X may stop after FEATS, or after DEPREL.
SHORT_CONLLX = (COLUMNS[: COLUMNS.index("HEAD")], COLUMNS[:N_SHARED])


def older_records(doc: Doc) -> dict[int, dict[str, Any]]:
    """Return such a Doc's sentences as `source.py` keeps them now, by their first token."""
    return {first: _upgrade(*value) for first, value in token_data(doc, OLD_NAME).items()}


def older_record(token: Token) -> dict[str, Any] | None:
    """Return the one of those that begins at a token, if any does."""
    value = token.doc.user_data.get(data_key(OLD_NAME, token.idx))
    return _upgrade(*value) if value else None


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
