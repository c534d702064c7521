"""Files of records, each of which is a document with its text in one field."""

import json
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from ...errors import InputError, quoted
from ...files.terminal import say
from ..chunks import CHUNK_SIZE
from .passages import Passage, TextOptions, cut_place, stretches

# The fields that may hold a record's id, the likeliest first.
ID_KEYS = ("id", "_id", "doc_id")
MOST_KEYS_LISTED = 12
Stored = TypeVar("Stored")


def read_records(
    numbered: Iterable[tuple[int, Stored]],
    decode: Callable[[Stored], dict[str, Any]],
    place: str,
    options: TextOptions,
) -> Iterator[Passage]:
    """Yield the paragraphs of each record. A file with no valid record is always an error.

    numbered: the records as the file stores them, each with the number of its line or row.
    decode: gives a record's fields, or raises an InputError with the cause.
    place: what goes before such a number in a message.
    """
    first_error = None
    has_valid = False
    n_empty = first_empty = 0
    for number, stored in numbered:
        try:
            record = decode(stored)
            text = _text_of(record, options.text_key)
        except InputError as cause:
            error = InputError(f"{place} {number}: {cause}")
            if options.on_invalid is None:
                raise error from None
            first_error = first_error or error
            options.on_invalid(error)
        else:
            has_valid = True
            if text.strip():
                yield from _paragraphs(text, number, _id_of(record) or str(number))
            else:
                n_empty += 1
                first_empty = first_empty or number
    if first_error and not has_valid:
        raise first_error
    if n_empty:
        more = f" So were {n_empty - 1:,} more." * (n_empty > 1)
        say(f"{place} {first_empty}: the record has no text, and was left out.{more}")


def missing_key(key: str, kind: str, others: Iterable[str]) -> InputError:
    """Return the error for a field or column that is not there. `kind` is one of those words."""
    listed = ", ".join(map(quoted, list(others)[:MOST_KEYS_LISTED])) or "none"
    return InputError(
        f"there is no {kind} {quoted(key)}. Name the one with the text by --text-key: {listed}."
    )


def _text_of(record: dict[str, Any], key: str) -> str:
    if key not in record:
        raise missing_key(key, "field", record)
    text = "" if record[key] is None else record[key]
    if not isinstance(text, str):
        raise InputError(f"{quoted(key)} is not a string. Name another by --text-key.")
    if "\0" in text:
        raise InputError("the text has a NUL character.")
    try:
        text.encode()
    except UnicodeEncodeError:
        raise InputError("the text has half of a surrogate pair, which is no character.") from None
    return text


def _id_of(record: dict[str, Any]) -> str:
    found = next((record[key] for key in ID_KEYS if record.get(key) is not None), "")
    return _as_text(found).encode(errors="replace").decode()


def _as_text(value: Any) -> str:
    """Return an id of any type as it would be written."""
    if isinstance(value, dict) and len(value) == 1 and next(iter(value)).startswith("$"):
        return _as_text(*value.values())  # MongoDB's way to write a type that JSON lacks
    if isinstance(value, dict | list | bool):
        return json.dumps(value, ensure_ascii=False, default=_as_text)
    if isinstance(value, bytes):
        text = value.decode(errors="replace")
        return text if text.isprintable() and "\ufffd" not in text else value.hex()
    return str(value)


def _paragraphs(text: str, number: int, document: str) -> Iterator[Passage]:
    # In CoNLL-U a document must end with a space.
    text += " " * bool(text[-1:].strip())
    count = 0
    for first, end in stretches(text):
        start = first
        while start < end:
            stop = cut_place(text, start) if end - start > CHUNK_SIZE else end
            count += 1
            opened = document if count == 1 else None
            name = f"{number}.{count}"
            yield Passage(text[start:stop], number, name, start, start == first, document=opened)
            start = stop
