"""Parsed text as plain lists. The model's output and a Doc are both written from this form."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..syntax.trees.arcs import Arcs

# The treebank's fine tag, where TAG is taken by a coarse tag that is not universal.
FINE_TAG = "fine_tag"
CONFIDENCE = "head_confidence"
# One word of a contraction. docs/how-to/text.md lists the keys.
WordRecord = dict[str, Any]


class ReadAs(NamedTuple):
    """What the model reads in the place of a token that has layout or apparatus in it.

    text: empty if the token is all apparatus, so that the model does not see it.
    goes_with_next: whether such a token belongs with the word after it, and not the one before.
    """

    text: str
    goes_with_next: bool = False


class Alternative(NamedTuple):
    """A tree as CoNLL has it: words count from 1, 0 is the root, and whitespace is left out."""

    score: float
    heads: list[int]
    labels: list[str]


def record_key(attribute: str) -> str:
    """Return the key under which a WordRecord holds an attribute: `lemma` for LEMMA."""
    return attribute.lower() if attribute.isupper() else attribute


@dataclass
class AnnotatedText:
    """One or more passages, with their tokens laid end to end. Lists have an item for each token.

    passages: the indices of each passage's tokens. No sentence runs from one into the next.
    has_space: whether one space follows the token. Any other whitespace is a token that `is_space`.
    values: by the name of an attribute such as LEMMA, or of an extension such as CONFIDENCE.
        A value that is not set is empty or None.
    pieces: for the first token of a multiword token, how many tokens that has, and its text.
    contractions: the words of each token that stands for several.
    head_words: for a token whose head is a contraction, which of its words, if not the top one.
    read_as: for each token with layout or apparatus in it, what the model reads.
    alternatives: if they were asked for, the best trees of each sentence that has words.
    rivals: from a teacher, each sentence's Rivals as JSON.
    """

    texts: list[str]
    passages: list[range]
    is_space: Sequence[bool]
    has_space: Sequence[bool]
    arcs: Arcs
    values: dict[str, list[Any]]
    pieces: dict[int, tuple[int, str]] = field(default_factory=dict)
    contractions: dict[int, list[WordRecord]] = field(default_factory=dict)
    head_words: dict[int, int] = field(default_factory=dict)
    read_as: dict[int, ReadAs] = field(default_factory=dict)
    alternatives: list[list[Alternative]] = field(default_factory=list)
    rivals: list[str] = field(default_factory=list)

    def word_values(self, name: str, tokens: Iterable[int]) -> list[Any]:
        """Return one of `values` for each word of the tokens. A contraction is several words."""
        values = self.values.get(name)
        found = []
        for token in tokens:
            if token in self.contractions:
                found += [word.get(record_key(name)) for word in self.contractions[token]]
            else:
                found.append(values[token] if values else None)
        return found
