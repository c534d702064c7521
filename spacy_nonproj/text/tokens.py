"""A treebank's tokens, which is what the tokenizer learns from and is scored on."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from ..formats.conll.misc import spaces_after
from ..formats.conll.sentence import Sentence

PARAGRAPH_SENTENCES = 10


class Token(NamedTuple):
    """One token of a treebank's text, and whether a space follows it.

    `words` has more than one item for a multiword token, such as *do* for *de* and *o*.
    """

    text: str
    has_space: bool
    words: tuple[str, ...]

    @property
    def pieces(self) -> tuple[str, ...]:
        """Its words as they stand in its text, or else just its text if they do not stand in it."""
        if "".join(self.words).lower() != self.text.lower():
            return (self.text,)
        pieces = []
        rest = self.text
        for word in self.words:
            pieces.append(rest[: len(word)])
            rest = rest[len(word) :]
        return tuple(pieces) if all(pieces) and not rest else (self.text,)

    @property
    def is_contraction(self) -> bool:
        """Whether it is a multiword token whose words are not its own pieces."""
        return len(self.words) > 1 and len(self.pieces) == 1


def sentence_tokens(sentence: Sentence) -> list[Token]:
    """Return a sentence's tokens as they stand in its text, each with its words."""
    forms = sentence.column("FORM")
    spaces = spaces_after(sentence)
    ranges = sentence.ranges()
    form_column = sentence.columns.index("FORM")
    tokens = []
    n_done = 0
    while n_done < len(forms):
        last, row = ranges.get(n_done + 1, (n_done + 1, sentence.words[n_done]))
        tokens.append(Token(row[form_column], spaces[last - 1], tuple(forms[n_done:last])))
        n_done = last
    return tokens


def text_of(tokens: Iterable[Token]) -> str:
    """Return the text that the tokens were split from."""
    return "".join(token.text + " " * token.has_space for token in tokens)


def paragraphs_of(sentences: Iterable[Sentence]) -> Iterator[str]:
    """Yield the sentences' text in paragraphs, each followed by a blank line."""
    remaining = iter(sentences)
    while batch := list(islice(remaining, PARAGRAPH_SENTENCES)):
        yield "".join(text_of(sentence_tokens(sentence)) for sentence in batch).rstrip() + "\n\n"


def placed_words(tokens: Sequence[Token]) -> set[tuple[int, int, str]]:
    """Return each word with its place among the characters that are not whitespace.

    Two tokenizations of one text agree on a word if both sets have it.
    """
    placed = set()
    start = 0
    for token in tokens:
        for piece in token.pieces:
            words = token.words if token.is_contraction else [piece]
            placed |= {(start, i, word.lower()) for i, word in enumerate(words)}
            start += len("".join(piece.split()))
    return placed


def common_prefix(*strings: str) -> str:
    """Return the longest beginning that all the strings share."""
    differing = (i for i, characters in enumerate(zip(*strings)) if len(set(characters)) > 1)
    return strings[0][: next(differing, min(map(len, strings)))]
