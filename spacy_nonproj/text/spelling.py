"""From a word as the user wrote it to the word as the treebank would have written it.

What this gives is what stored weights were trained on, so a change here needs a format version.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import compress, repeat
from operator import not_
from string import ascii_letters
from typing import Any, NamedTuple

import numpy

from .characters import stand_ins

# Each of these is always read as the first of its kind.
TWINS = {
    twin: kind[0]
    for kind in ('"„“”‟«»〝〞〟「」', "'‘’‚‛‹›`´ʼ′᾽᾿『』", "-‐‑−", "—–―‒⸺⸻")
    for twin in kind
}
TYPED_TWINS = {"--": "—", "---": "—", "''": '"', ",,": '"'}
LIGATURES = {"æ": "ae", "Æ": "Ae", "œ": "oe", "Œ": "Oe"}
# For each language, the letters that editions write either way.
FOLDS = {"la": {"v": "u", "V": "U", "j": "i", "J": "I"}}
# Some Greek editions write an elision as a breathing on the last consonant.
BREATHING = "\u0313"
ELISION = re.compile(f"(?<=[βγδζθκλμνξπρσςτφχψΒΓΔΖΘΚΛΜΝΞΠΡΣΤΦΧΨ]) ?{BREATHING}$")
# The last character of a word that has it: the breathing, its other code, or ῤ.
ELISION_ENDS = BREATHING + "\u0343\u1fe4"
# An accent on fewer of the treebank's words than this is a stray, and a rarer script is foreign.
ACCENT_SHARE = 1 / 2000
SCRIPT_SHARE = 1 / 100
# A cache of words is emptied at this size, which bounds its memory.
MAX_REMEMBERED = 50_000
LETTERS_CACHED = 20_000


class Reading(NamedTuple):
    """A word as the model reads it.

    clean: with the treebank's accents and marks.
    form: the same, with its letters folded too.
    is_unknown_mark: whether it is punctuation that the treebank lacks.
    is_foreign: whether it is in a script that the treebank lacks.
    """

    form: str
    clean: str
    is_unknown_mark: bool = False
    is_foreign: bool = False


class Spelling:
    """The spelling of a model that has learned none: it reads every word as it is written."""

    def __init__(self) -> None:
        self._remembered: dict[str, Reading] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return restore_spelling, (self.state(),)

    def clean(self, text: str) -> str:
        """Return a word with only the accents and marks that the model knows."""
        return text

    def read(self, text: str) -> Reading:
        """Return how the model reads one word."""
        return Reading(text, text)

    def key(self, text: str) -> str:
        """Return the form under which a word is looked up: as it is read, and in lower case."""
        return self.read(text).form.lower()

    def keys(self, lines: str) -> str:
        """Return the `key` of the word on each line, far more quickly than one by one.

        It reads each character by itself. That may be wrong for a word whose key does not begin
        with a letter or digit, and for one that ends in one of ELISION_ENDS.
        """
        return lines.lower()

    def read_all(self, texts: Sequence[str]) -> list[Reading]:
        """Return the reading of each text. Readings are remembered from call to call."""
        if len(self._remembered) >= MAX_REMEMBERED:
            self._remembered = {}
        known = self._remembered
        readings: list[Any] = list(map(known.get, texts))
        if not all(readings):
            places = list(compress(range(len(texts)), map(not_, readings)))
            new = list(map(texts.__getitem__, places))
            for place, text, reading in zip(places, new, self._read_each(new)):
                readings[place] = known[text] = reading
        return readings

    def _read_each(self, texts: list[str]) -> Iterable[Reading]:
        return map(self.read, texts)

    def has_mark(self, mark: str) -> bool:
        """Whether the model knows this punctuation mark itself, and not only a stand-in."""
        return True

    def with_words(self, words: Iterable[str]) -> "Spelling":
        """Return the spelling for a model that goes on to learn from these words."""
        return self

    def state(self) -> dict[str, Any] | None:
        """Return what `restore_spelling` needs, as JSON can hold it."""
        return None


@dataclass(eq=False)
class TreebankSpelling(Spelling):
    """Reads each word as one treebank would have written it.

    written: the accents, ligatures and invisible characters that the treebank uses.
    marks: its punctuation tokens.
    folds: letters that are read as others.
    scripts: the scripts that it is written in, such as LATIN.
    """

    written: list[str]
    marks: list[str]
    folds: dict[str, str]
    scripts: list[str]

    def __post_init__(self) -> None:
        super().__init__()
        self.stand_ins = stand_ins(self.marks, self.scripts)
        self._characters = _CharacterTable(frozenset(self.written))
        # The characters met so far, and those of them that need no change in a word.
        self._met: set[str] = set()
        self._plain: set[str] = set()
        # Those of the plain characters that are letters of the treebank's scripts.
        self._letters = set(ascii_letters if "LATIN" in self.scripts else "")

    @classmethod
    def learn(cls, counts: Mapping[str, int], lang: str) -> "TreebankSpelling":
        """Learn a spelling from how often a treebank has each word."""
        optional = Counter[str]()
        scripts = Counter[str | None]()
        n_words = sum(counts.values())
        for word, count in counts.items():
            scripts[script_of(word)] += count
            if not word.isascii():
                for character in filter(_is_optional, set(unicodedata.normalize("NFD", word))):
                    optional[character.lower()] += count
        written = sorted(c for c, count in optional.items() if count >= ACCENT_SHARE * n_words)
        used = sorted(s for s, count in scripts.items() if s and count >= SCRIPT_SHARE * n_words)
        return cls(written, [], FOLDS.get(lang, {}), used).with_words(counts)

    def has_mark(self, mark: str) -> bool:
        return self.clean(mark) in self.marks

    def with_words(self, words: Iterable[str]) -> "TreebankSpelling":
        """Return the spelling with the marks among these words added."""
        cleaned = (self.clean(word) for word in set(words) if not word.isalpha())
        marks = sorted({*self.marks, *filter(is_mark, cleaned)} - {""})
        return self if marks == self.marks else replace(self, marks=marks)

    def state(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("written", "marks", "folds", "scripts")}

    def decompose(self, text: str) -> str:
        """Return the characters as the model sees them, with accents apart from letters."""
        return text.translate(self._characters)

    def fold(self, text: str) -> str:
        """Replace each letter that is read as another."""
        for letter, folded in self.folds.items():
            if letter in text:
                text = text.replace(letter, folded)
        return text

    def clean(self, text: str) -> str:
        """Return a word with only the treebank's accents, and one mark of each kind."""
        if not self._plain.issuperset(text):
            if new := set(text) - self._met:
                self._plain.update(filter(self._is_plain, new))
                own = (c for c in new & self._plain if script_of(c) in self.scripts)
                self._letters.update(own)
                self._met |= new
            if not self._plain.issuperset(text):
                return self._clean(text)
        return unicodedata.normalize("NFC", text)

    def _is_plain(self, character: str) -> bool:
        """Whether a character is kept as it is, whatever its neighbours, unless it composes."""
        is_in_words = unicodedata.category(character)[0] in "LMN" or character == " "
        return is_in_words and character != BREATHING and self._clean(character) == character

    def _clean(self, text: str) -> str:
        text = self.decompose(ELISION.sub("'", unicodedata.normalize("NFD", text)))
        text = TYPED_TWINS.get(text, text) if is_mark(text) else text.replace("—", "-")
        return unicodedata.normalize("NFC", text)

    def read(self, text: str) -> Reading:
        """Return how the model reads one word."""
        if text.isascii() and text.isalpha() and "LATIN" in self.scripts:  # the usual case, quickly
            return tuple.__new__(Reading, (self.fold(text), text, False, False))
        clean = self.clean(text)
        if clean[:1].isalnum() or not (is_mark(clean) or clean in self.stand_ins):
            is_foreign = bool(self.scripts) and script_of(clean) not in (None, *self.scripts)
            return tuple.__new__(Reading, (self.fold(clean), clean, False, is_foreign))
        clean = self.stand_ins.get(clean, clean)
        return Reading(clean, clean, clean not in self.marks)

    def _read_each(self, texts: list[str]) -> Iterable[Reading]:
        """Read all together the words that are only the treebank's letters, as most are."""
        lines = "\n".join(texts)
        if not unicodedata.is_normalized("NFC", lines) or lines.count("\n") >= len(texts):
            return map(self.read, texts)
        fields = zip(self.fold(lines).split("\n"), texts, repeat(False), repeat(False))
        readings: list[Any] = list(map(tuple.__new__, repeat(Reading), fields))
        for i, is_usual in enumerate(map(self._letters.issuperset, texts)):
            if not (is_usual and texts[i]):
                readings[i] = self.read(texts[i])
        return readings

    def key(self, text: str) -> str:
        if text.isalpha() and (text.isascii() or self._plain.issuperset(text)):  # usual, and quick
            return self.fold(unicodedata.normalize("NFC", text)).lower()
        return super().key(text)

    def keys(self, lines: str) -> str:
        counts = numpy.bincount(numpy.frombuffer(lines.encode("utf-32-le"), "<i4"))
        for character in map(chr, numpy.flatnonzero(counts).tolist()):
            parts = self.decompose(unicodedata.normalize("NFD", character))
            if (read := unicodedata.normalize("NFC", parts).replace("—", "-")) != character:
                lines = lines.replace(character, read)
        return self.fold(unicodedata.normalize("NFC", lines)).lower()


def restore_spelling(state: dict[str, Any] | None) -> Spelling:
    """Return the spelling whose `state` this is."""
    return Spelling() if state is None else TreebankSpelling(**state)


def is_mark(text: str) -> bool:
    """Whether a text is all punctuation. That includes an invisible token, which is empty."""
    return all(unicodedata.category(character)[0] == "P" for character in text)


def is_invisible(character: str) -> bool:
    """Whether a character shows as nothing, as a soft hyphen or a zero-width space does."""
    return unicodedata.category(character) == "Cf" or character == "\u034f"


def _is_optional(character: str) -> bool:
    """Whether a character is kept only for a treebank that writes it."""
    return bool(
        unicodedata.combining(character)
        or is_invisible(character)
        or character in LIGATURES
        or "\ufe00" <= character <= "\ufe0f"  # variation selectors
    )


class _CharacterTable(dict[int, str]):
    """What the model reads for each character, for `str.translate`. It fills itself on use."""

    def __init__(self, written: frozenset[str]) -> None:
        self.written = written

    def __missing__(self, code: int) -> str:
        character = TWINS.get(chr(code), chr(code))
        # A raised or lowered character, or a fraction, means something of its own.
        is_own = unicodedata.decomposition(character).startswith(("<su", "<fraction"))
        parts = character if is_own else unicodedata.normalize("NFKD", character)
        self[code] = "".join(
            LIGATURES.get(part, "")
            if _is_optional(part) and part.lower() not in self.written
            else TWINS.get(part, part)
            for part in parts
        )
        return self[code]


def script_of(word: str) -> str | None:
    """Return the script of a word's first letter, such as LATIN, or None if that is no letter."""
    return _script_of_letter(word[0]) if word[:1].isalpha() else None


@lru_cache(maxsize=LETTERS_CACHED)
def _script_of_letter(letter: str) -> str:
    return unicodedata.name(letter, "UNKNOWN").replace("-", " ").split()[0]
