"""Multiword tokens, between CoNLL-U's range lines and a Doc's user data."""

from collections.abc import Sequence
from itertools import chain

from spacy.tokens import Doc

from ...formats.conll.sentence import Sentence
from ...model.batch import STARTS
from ...text.tokens import Token
from .contractions import read_contractions, set_words
from .user_data import PIECES, set_token_data, token_data


def add_multiword_tokens(doc: Doc, sentences: Sequence[Sentence], is_merged: bool) -> None:
    """Note the sentences' multiword tokens on a Doc.

    The Doc has one token for each of them if it `is_merged`, and otherwise one for each word.
    """
    pieces = {}
    first = 0
    for sentence in sentences:
        forms = sentence.column("FORM")
        n_merged = 0
        for word, (last, row) in sentence.ranges().items():
            if is_merged:
                words = [{"form": form} for form in forms[word - 1 : last]]
                set_words(doc[first + word - 1 - n_merged], words)
                n_merged += last - word
            else:
                pieces[first + word - 1] = (last - word + 1, row[sentence.columns.index("FORM")])
        first += len(forms) - n_merged
    set_token_data(doc, PIECES, pieces)


def surface_tokens(doc: Doc) -> list[Token]:
    """Return a Doc's tokens as a treebank would have them: pieces joined, and no whitespace."""
    return list(chain.from_iterable(surface_sentences(doc)))


def surface_sentences(doc: Doc) -> list[list[Token]]:
    """Return the `surface_tokens` of each of a Doc's sentences."""
    pieces = token_data(doc, PIECES)
    contractions = read_contractions(doc)
    texts = [token.text for token in doc]
    spaces = doc.to_array("SPACY").tolist()
    starts = (doc.to_array("SENT_START") == STARTS).tolist()
    sentences: list[list[Token]] = []
    i = 0
    while i < len(texts):
        is_start = starts[i] or not sentences
        count, text = pieces.get(i, (1, texts[i]))
        words = [word["form"] for word in contractions.get(i, ())] or texts[i : i + count]
        i = min(i + count, len(texts))
        if not text.isspace():
            if is_start:
                sentences.append([])
            sentences[-1].append(Token(text, bool(spaces[i - 1]), tuple(words)))
        elif sentences:
            sentences[-1][-1] = sentences[-1][-1]._replace(has_space=True)
    return sentences
