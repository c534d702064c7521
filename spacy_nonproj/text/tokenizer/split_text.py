"""A text's tokens, which are in the user's own characters, and how the model reads them."""

from itertools import filterfalse
from typing import NamedTuple

from ...formats.annotated import ReadAs
from ..apparatus.edited_text import EditedText
from ..apparatus.edits import Attachment
from ..spans import WordSpan, cut_tokens, forms_of


class SplitText(NamedTuple):
    """The tokens of a string, from which it can be rebuilt. Numbers are indices of tokens.

    has_space: whether one space follows the token.
    blanks: the tokens that are any other whitespace, or invisible characters.
    pieces: for the first token of a multiword token, how many tokens that has, and its text.
    contractions: the words of each token that stands for several.
    read_as: for each token with layout or apparatus in it, what the model reads.
    """

    texts: list[str]
    has_space: list[bool]
    blanks: list[int]
    pieces: dict[int, tuple[int, str]]
    contractions: dict[int, list[str]]
    read_as: dict[int, ReadAs]

    def words(self) -> list[int]:
        """Return the indices of the tokens that are neither blanks nor apparatus."""
        unseen = {*self.blanks, *(i for i, read in self.read_as.items() if not read.text)}
        return list(filterfalse(unseen.__contains__, range(len(self.texts))))


def split_text(
    edited: EditedText, spans: list[WordSpan], contractions: dict[int, list[str]]
) -> SplitText:
    """Return the tokens of the original text, given the words of the edited one.

    contractions: by the number of their span.
    """
    restored, sides = edited.restore(spans)
    split = SplitText(*cut_tokens(edited.original, restored), {}, {})
    if not edited.rounds and not (contractions and split.blanks):  # the usual case, quickly
        split.contractions.update(contractions)
        return split
    if sides:
        for token, span in zip(split.words(), restored):
            if span.start in sides:
                split.read_as[token] = ReadAs("", sides[span.start] is Attachment.NEXT)
    tokens = split.words()
    split.contractions.update((tokens[word], forms) for word, forms in contractions.items())
    if edited.rounds:
        for token, word in zip(tokens, forms_of(edited.text, spans)):
            if word != split.texts[token]:
                split.read_as[token] = ReadAs(word)
    return split
