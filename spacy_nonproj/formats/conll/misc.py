"""What we record in MISC: whitespace, so that the text can be rebuilt, and a head's confidence."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import compress
from typing import Any

from ..annotated import AnnotatedText
from .sentence import BAR_ESCAPE, Sentence

NO_SPACE = "SpaceAfter=No"
ESCAPES = {" ": r"\s", "\t": r"\t", "\n": r"\n", "\r": r"\r"}
# A text has few different runs of whitespace.
RUNS_CACHED = 100
CONFIDENCE_KEY = "HeadConfidence"


def spaces_after(sentence: Sentence) -> list[bool]:
    """For each word, whether a space follows it.

    A multiword token's words are written apart, unless they are its own pieces.
    """
    spaces = [not sentence.has_misc(row, NO_SPACE) for row in sentence.words]
    form = sentence.columns.index("FORM")
    for first, (last, row) in sentence.ranges().items():
        if "".join(word[form] for word in sentence.words[first - 1 : last]) == row[form]:
            spaces[first - 1 : last] = [False] * (last - first + 1)
        spaces[last - 1] = not sentence.has_misc(row, NO_SPACE)
    return spaces


def describe_spacing(text: AnnotatedText, is_exact: bool) -> list[str]:
    """Return each token's MISC field, which tells of any whitespace but one space after it.

    Unless the text `is_exact`, each passage is taken to end with a space.
    """
    misc = ["_" if has_space else NO_SPACE for has_space in text.has_space]
    for passage in filter(None, text.passages):
        if not is_exact:
            misc[passage[-1]] = "_"
        if any(text.is_space[passage.start : passage.stop]):
            _describe_whitespace_tokens(text, passage, misc)
    return misc


def _describe_whitespace_tokens(text: AnnotatedText, passage: range, misc: list[str]) -> None:
    # Each run of whitespace tokens, by the index of the token before it.
    runs: dict[int, str] = {}
    owner = passage.start - 1
    for token in compress(passage, text.is_space[passage.start : passage.stop]):
        if token > passage.start and not text.is_space[token - 1]:
            owner = token - 1
        runs[owner] = runs.get(owner, "") + text.texts[token] + " " * text.has_space[token]
    before = runs.pop(passage.start - 1, "")
    for token, run in runs.items():
        misc[token] = f"SpacesAfter={_escape(' ' * text.has_space[token] + run)}"
    first_word = next((token for token in passage if not text.is_space[token]), None)
    if before and first_word is not None:
        misc[first_word] = f"{misc[first_word]}|SpacesBefore={_escape(before)}".removeprefix("_|")


def escape_spaces(text: str) -> str:
    """Return a word as a value for MISC, with its whitespace escaped as in SpacesAfter."""
    text = text.replace("\\", "\\\\").replace("|", BAR_ESCAPE)
    return "".join(_escape(c) if c.isspace() else c for c in text)


@lru_cache(maxsize=RUNS_CACHED)
def _escape(whitespace: str) -> str:
    return "".join(ESCAPES.get(character) or _unicode_escape(character) for character in whitespace)


def _unicode_escape(character: str) -> str:
    r"""Return a character as \uXXXX, or as two of those if it needs two units in UTF-16."""
    return "\\u" + character.encode("utf-16-be").hex(" ", 2).upper().replace(" ", "\\u")


def add_confidence(sentence: Sentence, values: Sequence[Any]) -> None:
    """Write each word's confidence to MISC, where it is a number. With no values, do nothing."""
    if values:
        texts = [f"{value:.3f}" if isinstance(value, float) else None for value in values]
        sentence.set_misc(CONFIDENCE_KEY, texts)


def read_confidence(sentence: Sentence) -> list[float | None]:
    """Return each word's confidence, or None where MISC has no number for it."""
    return list(map(_number, sentence.misc_values(CONFIDENCE_KEY)))


def _number(text: str) -> float | None:
    try:
        return float(text) if text else None
    except ValueError:
        return None
