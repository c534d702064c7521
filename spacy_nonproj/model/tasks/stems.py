"""Cutting a new lemma from a word as the user wrote it, and not as the model read it."""

import unicodedata
from typing import NamedTuple

import regex

from ...text.spelling import LIGATURES, TWINS, Spelling, is_invisible
from ...text.tokenizer.whole_tokens import is_name

# A character with the accents on it.
ACCENTED = regex.compile(r".\p{M}*", regex.DOTALL)
# An editor puts this under a letter that is hard to read.
UNDERDOT = "\u0323"


class Letter(NamedTuple):
    """One letter of a word. `width` is how many characters a lemma's rule counts it as."""

    written: str
    read: str
    width: int


class Stem(NamedTuple):
    """A word whose letters are not simply those that the model read.

    is_fixed: whether it is its own lemma, as an address is.
    is_dotless: whether the small letter of I is ı.
    """

    written: str
    letters: list[Letter]
    is_dotless: bool = False
    is_fixed: bool = False

    def cut(self, front: int, back: int, is_cased: bool, loses_capitals: bool) -> str:
        """Return the word less some characters at each end, as they are counted by a rule.

        is_cased: whether it keeps its first capital, and unless it `loses_capitals`, the others.
        """
        end = sum(letter.width for letter in self.letters) - back
        kept = []
        start = 0
        for written, read, width in self.letters:
            is_whole = front <= start and start + width <= end
            text = written if is_whole else read[max(0, front - start) : max(0, end - start)]
            is_small = not is_cased or (loses_capitals and start > 0)
            kept.append(lower_case(text, self.is_dotless) if is_small else text)
            start += width
        cut = "".join(kept)
        is_last_sigma = not back and cut.endswith("σ") and self.written.endswith("Σ")
        return f"{cut[:-1]}ς" if is_last_sigma else cut


def lower_case(text: str, is_dotless: bool) -> str:
    """Return text in lower case. `str.lower` gives İ a second dot, and knows no ı."""
    text = text.replace("İ", "i")
    return (text.replace("I", "ı") if is_dotless else text).lower()


def stem_of(
    written: str, clean: str, lowered: str | None, spelling: Spelling, is_dotless: bool
) -> str | Stem:
    """Return what `LemmaLexicon.spell` needs of a word. That is a string if it is read as written.

    clean: the word as `spelling` cleans it.
    lowered: its form as it was looked up, if that was not by `str.lower`.
    """
    if not written.isalpha() and is_name(written):
        return Stem(written, [], is_fixed=True)
    if written == clean and "İ" not in clean and not (is_dotless and "I" in clean):
        return clean
    if not any(map(str.isalpha, written)):
        return clean
    is_proper = written[:1].isupper()
    letters = []
    for letter in ACCENTED.findall(unicodedata.normalize("NFC", written)):
        read = spelling.clean(letter)
        width = len(read if lowered else read.lower())
        letters.append(Letter(letter if _is_own(letter, is_proper) else read, read, width))
    if sum(len(letter.read) for letter in letters) != len(clean):  # Its letters affect each other.
        letters = [Letter(c, c, 1 if lowered else len(c.lower())) for c in clean]
    return Stem(written, letters, is_dotless)


def _is_own(letter: str, is_proper: bool) -> bool:
    """Whether a letter is the word's own, and not a printer's or an editor's shape of it."""
    parts = unicodedata.normalize("NFD", letter)
    if is_invisible(parts[0]) or (UNDERDOT in parts and not is_proper):
        return False
    if parts[0] in LIGATURES:
        return is_proper
    return parts[0] in TWINS or unicodedata.is_normalized("NFKD", parts)
