"""Whether two texts are in one script, by how far they use the same letters."""

import unicodedata
from collections import Counter
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

from ..formats.conll.sentence import Sentence
from ..sources.treebank import read_treebank

SAMPLE_SENTENCES = 2000
# A letter is shared in full unless one text has it over so many times as often as the other.
RARITY = 20


def count_letters(texts: Iterable[str]) -> Counter[str]:
    """Count the letters of some text, in lower case and without accents."""
    return Counter(filter(str.isalpha, unicodedata.normalize("NFKD", " ".join(texts).lower())))


def first_sentences(treebank: Path) -> list[Sentence]:
    """Return enough of a treebank to show how it is written."""
    pairs = islice(read_treebank(treebank, on_invalid=lambda error: None), SAMPLE_SENTENCES)
    return [sentence for sentence, _ in pairs]


def letters_in(sentences: Iterable[Sentence]) -> Counter[str]:
    """Count the letters of some sentences' words."""
    return count_letters(form for sentence in sentences for form in sentence.column("FORM"))


def shared_letters(one: Counter[str], other: Counter[str]) -> float:
    """Return the share of one text that is in letters which the other uses too.

    A letter that is very rare in the other does not count, since it may be from a quotation. The
    share is taken both ways, and the higher is returned, because a short text lacks many letters.
    """
    return max(_covered(one, other), _covered(other, one))


def _covered(text: Counter[str], by: Counter[str]) -> float:
    n_letters = max(1, text.total())
    scale = RARITY * n_letters / max(1, by.total())
    return sum(min(count, scale * by[letter]) for letter, count in text.items()) / n_letters
