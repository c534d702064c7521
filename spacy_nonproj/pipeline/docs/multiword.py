"""Multiword tokens, between CoNLL-U's range lines and a Doc's user data."""

from collections.abc import Sequence

from spacy.tokens import Doc

from ...formats.conll.sentence import Sentence
from ...text.tokens import Token
from .to_doc import spaces_after
from .user_data import PIECES, WORDS, set_token_data, token_data


def add_multiword_tokens(doc: Doc, sentences: Sequence[Sentence], is_merged: bool) -> None:
    """Notes the sentences' ranges on a Doc that has a Token for each word, or for each range."""
    data: dict[int, object] = {}
    first = 0
    for sentence in sentences:
        n_merged, forms = 0, sentence.column("FORM")
        for word, (last, row) in sentence.ranges().items():
            if is_merged:
                data[first + word - 1 - n_merged] = [{"form": f} for f in forms[word - 1 : last]]
                n_merged += last - word
            else:
                data[first + word - 1] = (last - word + 1, row[sentence.columns.index("FORM")])
        first += len(forms) - n_merged
    set_token_data(doc, WORDS if is_merged else PIECES, data)


def sentence_tokens(sentence: Sentence) -> list[Token]:
    """The tokens as they stand in the text, each with its words."""
    forms, spaces, ranges = sentence.column("FORM"), spaces_after(sentence), sentence.ranges()
    tokens, word = [], 0
    while word < len(forms):
        last, row = ranges.get(word + 1, (word + 1, sentence.words[word]))
        tokens.append(
            Token(row[sentence.columns.index("FORM")], spaces[last - 1], tuple(forms[word:last]))
        )
        word = last
    return tokens


def surface_tokens(doc: Doc) -> list[Token]:
    """The same for a Doc."""
    pieces, contractions = token_data(doc, PIECES), token_data(doc, WORDS)
    texts, tokens, i = [token.text for token in doc], list[Token](), 0
    spaces = doc.to_array("SPACY").tolist()
    while i < len(texts):
        count, text = pieces.get(i, (1, texts[i]))
        words = [word["form"] for word in contractions.get(i, ())] or texts[i : i + count]
        i = min(i + count, len(texts))
        if not text.isspace():
            tokens.append(Token(text, bool(spaces[i - 1]), tuple(words)))
        elif tokens:
            tokens[-1] = tokens[-1]._replace(has_space=True)
    return tokens
