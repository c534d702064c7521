"""Which features a word has, and which of them are hidden from the model in training."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy
from numpy import ndarray

from ..layers.threads import random_generator
from ..words import Words
from .subwords import subword_keys

# Every word has these two features first: its form in lower case, and its shape.
N_WHOLE_WORD = 2
# A feature seen c times is taken for unknown in training with probability RARITY / (RARITY + c).
# That is the word dropout of Kiperwasser and Goldberg (2016), applied to every feature.
RARITY = 1.0
# This share of the words loses its stem in training, so that endings learn to stand alone.
STEM_DROPOUT = 0.1
# A longer prefix or suffix than these is taken to give away the stem.
LONGEST_BARE_PREFIX = 2
LONGEST_BARE_SUFFIX = 3
# The values of an attribute such as POS are small numbers. Each attribute's number, shifted so far,
# is added to them, so that they do not collide with another attribute's.
ATTRIBUTE_SHIFT = numpy.uint64(48)


class Features(NamedTuple):
    """The columns of a word's features: its form, its shape, each affix, and each attribute.

    prefixes, suffixes: their lengths in characters.
    attrs: the names of token attributes, such as POS.
    """

    prefixes: Sequence[int]
    suffixes: Sequence[int]
    attrs: Sequence[str]

    @property
    def n_columns(self) -> int:
        """The number of features that each word has."""
        return N_WHOLE_WORD + len(self.prefixes) + len(self.suffixes) + len(self.attrs)

    def form_keys(self, forms: list[str]) -> ndarray:
        """Return the hashes of the features that need only the text: shape (forms, columns)."""
        prefixes = numpy.array(self.prefixes, dtype=numpy.intc)
        suffixes = numpy.array(self.suffixes, dtype=numpy.intc)
        return subword_keys(forms, prefixes, suffixes)

    def word_keys(self, words: Words) -> ndarray:
        """Return the hashes of all the features: shape (words, columns)."""
        keys = self.form_keys(words.forms)[words.types]
        if not self.attrs:
            return keys
        salt = numpy.arange(1, len(self.attrs) + 1, dtype="uint64") << ATTRIBUTE_SHIFT
        return numpy.hstack([keys, words.select(words.batch.attributes(self.attrs)) + salt])

    def choose_dropped(self, counts: ndarray) -> ndarray:
        """Draw the features that are taken for unknown in one training step.

        `counts` says how often each feature was seen. Both have shape (words, columns).
        """
        chance = random_generator()
        tells_stem = [
            True,  # the form
            False,  # the shape
            *(length > LONGEST_BARE_PREFIX for length in self.prefixes),
            *(length > LONGEST_BARE_SUFFIX for length in self.suffixes),
            *(False for _ in self.attrs),
        ]
        is_rare = chance.random(counts.shape) * (RARITY + counts) < RARITY
        loses_stem = chance.random((len(counts), 1)) < STEM_DROPOUT
        return is_rare | (loses_stem & tells_stem)
