"""What the model learns from: words, with whatever a treebank says about them."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

from numpy import ndarray

from ..syntax.trees.tree import Tree
from ..text.spelling import Spelling
from .rivals import Rival, Rivals
from .words import Words


class GoldSentence(NamedTuple):
    """A sentence's gold arcs, with one root.

    tree: with MISSING heads and empty labels where the treebank does not tell.
    further_roots: the numbers of the words that the treebank attaches to the root beside the first.
        In `tree` they hang on the first.
    """

    tree: Tree
    further_roots: frozenset[int]


class GoldBatch(ABC):
    """Some words with their gold annotation. Whatever that lacks is masked in training.

    sentences: the gold sentences, which between them have all the `words`.
    starts: for each word, whether it starts one of those.
    starts_known: for each word, whether the treebank tells that.
    rivals: for each sentence that a teacher was unsure of, by its first word's index, the Rivals.
    """

    words: Words
    spelling: Spelling
    sentences: list[GoldSentence]
    starts: ndarray
    starts_known: ndarray
    rivals: dict[int, Rivals]

    @abstractmethod
    def values(self, attribute: str) -> list[str]:
        """Return each word's gold value of a token attribute or extension, or the empty string."""

    def rivals_for(self, kind: str) -> Iterator[Rival]:
        """Yield all the rivals in one field of Rivals, each with its word's index in the batch."""
        for first, rivals in self.rivals.items():
            for word, answer, probability in getattr(rivals, kind):
                yield first + word - 1, answer, probability

    def coarse_attribute(self) -> str:
        """Return where the coarse tags are: in POS, or in TAG if most words have no POS."""
        pairs = zip(self.values("POS"), self.values("TAG"))
        has_pos = [bool(pos) for pos, tag in pairs if pos or tag]
        return "TAG" if 2 * sum(has_pos) < len(has_pos) else "POS"
