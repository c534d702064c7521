"""The probability that a word's head is right, as an item in MISC."""

from collections.abc import Sequence
from typing import Any

from .sentence import Sentence

CONFIDENCE_KEY = "HeadConfidence"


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
