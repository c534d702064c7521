"""JSON Lines: an object a line."""

import json
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from ...errors import InputError
from ...files.input import TextFile
from ...files.output import plain_suffix
from .passages import Passage, TextOptions
from .records import read_records

SUFFIXES = (".jsonl", ".ndjson")
# In characters. A record may be a whole book, but a longer one could fill the memory.
LONGEST_RECORD = 2**26
OBJECT_START = re.compile(r'\s*\{[ \t]*"(?:[^"\\\n]|\\.)*"[ \t]*:')
ONE_VALUE = re.compile(r'\s*(\[\s*\{|\{[ \t\r]*\n)\s*"[^"\n]*"\s*:')


def is_in_format(file: TextFile) -> bool:
    """Whether the file begins with an object, or is named as JSON Lines."""
    return bool(OBJECT_START.match(file.beginning)) or plain_suffix(file.path) in SUFFIXES


def read(file: TextFile, options: TextOptions) -> Iterator[Passage]:
    """Yield the paragraphs of each record's text."""
    refuse_one_value(file)
    return read_records(_lines(file), _decode, f"{file.name}, line", options)


def refuse_one_value(file: TextFile) -> None:
    """Raise an InputError if the file is an array of objects, or one object on many lines."""
    if ONE_VALUE.match(file.beginning):
        raise InputError(
            f"{file.name}: this is JSON, but not JSON Lines, which has one object a line. "
            "For an array of objects: jq -c '.[]' FILE"
        )


def _lines(file: TextFile) -> Iterator[tuple[int, str]]:
    """Yield the lines that are not blank, with their numbers."""
    number = 1
    parts: list[str] = []
    length = 0
    for piece in file.pieces():
        *endings, rest = piece.split("\n")
        for ending in endings:
            if (line := "".join([*parts, ending])).strip():
                yield number, line
            number += 1
            parts = []
            length = 0
        parts.append(rest)
        length += len(rest)
        if length > LONGEST_RECORD:
            raise InputError(f"{file.name}, line {number}: the record is over 64 MB. Split it.")
    if (line := "".join(parts)).strip():
        yield number, line


def _decode(line: str) -> dict[str, Any]:
    try:
        # An id such as 1.10 keeps its digits.
        record = json.loads(line.removeprefix("\ufeff"), strict=False, parse_float=Decimal)
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at")
        raise InputError(f"this is not JSON: {cause} at column {error.colno}.") from None
    except (ValueError, ArithmeticError, RecursionError):
        raise InputError("this JSON is nested too deeply, or has too long a number.") from None
    if not isinstance(record, dict):
        raise InputError("this is not a JSON object.")
    return record
