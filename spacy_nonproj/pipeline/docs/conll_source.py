"""The lines of the CoNLL sentences that a Doc was made from, which it keeps in its user data.

Each sentence is a dict on its first token. Its lines are kept split into their fields.
"""

from collections.abc import Sequence
from typing import Any

from spacy.tokens import Doc

from ...formats.conll.sentence import Dialect, Sentence, is_number
from .sentence_tree import tree_at
from .user_data import data_key, set_token_data, token_data

LINES = "conll_lines"


def store_sentences(doc: Doc, sentences: Sequence[Sentence]) -> None:
    """Keep the sentences' lines in a Doc of their words."""
    records = {}
    first = 0
    for sentence in sentences:
        records[first] = {
            "lines": [line if isinstance(line, str) else tuple(line) for line in sentence.lines],
            "columns": sentence.columns,
            "dialect": sentence.dialect.value,
            "has_universal_tags": sentence.has_universal_tags,
        }
        first += len(sentence.words)
    set_token_data(doc, LINES, records)


def stored_sentences(doc: Doc) -> dict[int, Sentence]:
    """Return the sentences whose words the Doc still has as tokens, by their first token."""
    records = token_data(doc, LINES)
    found = {first: _if_unchanged(doc, first, record) for first, record in records.items()}
    return {first: sentence for first, sentence in found.items() if sentence}


def stored_sentence_at(doc: Doc, i: int) -> Sentence | None:
    """Return the one of those that a token is in, without reading the rest of the Doc."""
    for first in range(i, tree_at(doc, i, "source").start - 1, -1):
        if record := doc.user_data.get(data_key(LINES, doc[first].idx)):
            sentence = _if_unchanged(doc, first, record)
            return sentence if sentence and i < first + len(sentence.words) else None
    return None


def _if_unchanged(doc: Doc, first: int, record: dict[str, Any]) -> Sentence | None:
    """Return a record's sentence, if the tokens from `first` on are still its words."""
    sentence = _sentence(record)
    forms = sentence.column("FORM")
    return sentence if forms == [token.text for token in doc[first : first + len(forms)]] else None


def _sentence(record: dict[str, Any]) -> Sentence:
    """Make a sentence of copies of a record's lines, so that changing it leaves the Doc alone."""
    columns = tuple(record["columns"])
    lines = [line if isinstance(line, str) else list(line) for line in record["lines"]]
    words = [line for line in lines if not isinstance(line, str)]
    if "ID" in columns:
        words = [row for row in words if is_number(row[columns.index("ID")])]
    return Sentence(
        lines,
        words,
        columns,
        dialect=Dialect(record["dialect"]),
        has_universal_tags=record["has_universal_tags"],
    )
