"""What a treebank's own words show about how its text is written."""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import filterfalse

import regex

from .characters import WIDE
from .lazy import lazy_property
from .spelling import ELISION, Spelling

# Something is a habit if this share of the treebank's distinct words show it.
HABIT_SHARE = 1 / 1000
# Most treebanks have a stray word with a space in it, so that needs more.
SPACED_SHARE = 1 / 100
# A word's part is an affix that takes a hyphen if so many of the treebank's words show it.
FEWEST_COMPOUNDS = 3


class Habits:
    """Answers questions about a treebank's words. Each answer is worked out on first use.

    With no words to go by, it answers as for modern prose, of which the least is hidden.
    """

    def __init__(self, spelling: Spelling, words: Iterable[str], are_read: bool = False) -> None:
        """If the words `are_read`, they are in the model's spelling already."""
        self.spelling = spelling
        self.key = spelling.key
        self._are_read = are_read
        self._written = frozenset(words)

    @lazy_property
    def _keys(self) -> frozenset[str]:
        return self._keys_of(self._written)

    @lazy_property
    def _small_keys(self) -> frozenset[str]:
        return self._keys_of(filter(str.islower, self._written))

    def _keys_of(self, words: Iterable[str]) -> frozenset[str]:
        return frozenset(map(str.lower if self._are_read else self.key, words))

    def count_keys(self, counts: Mapping[str, int]) -> Counter[str]:
        """Return how often each key occurs, given how often each string does."""
        keys = Counter[str]()
        for text, count in counts.items():
            keys[self.key(text)] += count
        return keys

    def has_word(self, text: str) -> bool:
        """Whether the treebank has this word, in any case."""
        return self.key(text) in self._keys

    def has_in_lower_case(self, text: str) -> bool:
        """Whether the treebank has this word with no capital, so that it is hardly a name."""
        return self.key(text) in self._small_keys

    def _count(self, pattern: str) -> int:
        """Return the number of distinct words with a pattern. It must not be all letters."""
        return sum(map(bool, map(regex.compile(pattern).search, self._not_all_letters)))

    @lazy_property
    def _not_all_letters(self) -> list[str]:
        return list(filterfalse(str.isalpha, self._written))

    @lazy_property
    def characters(self) -> frozenset[str]:
        """The characters that its words are written with."""
        return frozenset("".join(self._written))

    @lazy_property
    def has_figures(self) -> bool:
        """Whether it writes numbers in figures. Editions of ancient texts do not."""
        return self._count(r"^\d") >= HABIT_SHARE * len(self._written)

    @lazy_property
    def has_dotted_ordinals(self) -> bool:
        """Whether a number with a full stop is a word, as in German and Hungarian."""
        return self._count(r"^\d+\.$") >= HABIT_SHARE / 2 * len(self._written)

    @lazy_property
    def has_inner_brackets(self) -> bool:
        """Whether it leaves an editor's brackets in its words, so that the model knows them."""
        return self._count(r"\p{L}[(\[<]\p{L}") > HABIT_SHARE * len(self._written)

    @lazy_property
    def has_spaced_words(self) -> bool:
        """Whether many of its words have a space in them, as in Vietnamese."""
        return self._count(r"\p{L} \p{L}") > SPACED_SHARE * len(self._written)

    @lazy_property
    def is_unspaced(self) -> bool:
        """Whether it is in a script that puts no spaces between words."""
        initials = "".join(word[0] for word in filterfalse(str.isascii, self._written))
        return 2 * len(regex.findall(WIDE, initials)) > len(self._written)

    @lazy_property
    def has_apostrophes(self) -> bool:
        """Whether it keeps apostrophes in its words."""
        return any("'" in key and key.strip("'") for key in self._keys)

    @lazy_property
    def elides_with_breathing(self) -> bool:
        """Whether it writes an elision as a Greek breathing more often than as an apostrophe."""
        n_breathings = self._count(ELISION.pattern)
        return n_breathings > 0 and 2 * n_breathings > sum(key[-1:] == "'" for key in self._keys)

    @lazy_property
    def hyphen_affixes(self) -> frozenset[str]:
        """The keys of what often goes before or after a hyphen, with it: *ex-*, or *-lhe*."""
        counts = Counter[str]()
        for word in self._not_all_letters:
            first, _, last = word.partition("-")
            if first.isalpha() and last.isalpha() and word.islower():
                counts.update((self.key(f"{first}-"), self.key(f"-{last}")))
        return frozenset(affix for affix, count in counts.items() if count >= FEWEST_COMPOUNDS)
