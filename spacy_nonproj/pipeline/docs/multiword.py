"""Multiword tokens, between CoNLL-U's range lines and a Doc's user data."""

from collections.abc import Sequence

from spacy.tokens import Doc

from ...formats.conll.sentence import Sentence
from ...text.tokens import Token
from .user_data import PIECES, WORDS, set_token_data, token_data


def add_multiword_tokens(doc: Doc, sentences: Sequence[Sentence], is_merged: bool) -> None:
    """Note the sentences' multiword tokens on a Doc.

    The Doc has one token for each of them if it `is_merged`, and otherwise one for each word.
    """
    data: dict[int, object] = {}
    first = 0
    for sentence in sentences:
        forms = sentence.column("FORM")
        n_merged = 0
        for word, (last, row) in sentence.ranges().items():
            if is_merged:
                data[first + word - 1 - n_merged] = [{"form": f} for f in forms[word - 1 : last]]
                n_merged += last - word
            else:
                data[first + word - 1] = (last - word + 1, row[sentence.columns.index("FORM")])
        first += len(forms) - n_merged
    set_token_data(doc, WORDS if is_merged else PIECES, data)


def surface_tokens(doc: Doc) -> list[Token]:
    """Return a Doc's tokens as a treebank would have them: pieces joined, and no whitespace."""
    pieces = token_data(doc, PIECES)
    contractions = token_data(doc, WORDS)
    texts = [token.text for token in doc]
    spaces = doc.to_array("SPACY").tolist()
    tokens: list[Token] = []
    i = 0
    while i < len(texts):
        count, text = pieces.get(i, (1, texts[i]))
        words = [word["form"] for word in contractions.get(i, ())] or texts[i : i + count]
        i = min(i + count, len(texts))
        if not text.isspace():
            tokens.append(Token(text, bool(spaces[i - 1]), tuple(words)))
        elif tokens:
            tokens[-1] = tokens[-1]._replace(has_space=True)
    return tokens
