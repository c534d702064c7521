"""Tokenizers that have learned from a few made-up sentences."""

from spacy_nonproj.text.tokenizer.splitter import Splitter
from spacy_nonproj.text.tokenizer.text_tokenizer import TextTokenizer
from spacy_nonproj.text.tokens import Token


def sentence(text):
    """Spaces part tokens, and so does ~ with no space. + parts pieces. _ is a space in a word."""
    tokens = []
    for run in text.split(" "):
        parts = run.replace("_", " ").split("~")
        for i, part in enumerate(parts, 1):
            tokens.append(Token(part.replace("+", ""), i == len(parts), tuple(part.split("+"))))
    return tokens


def tokenizer_of(*texts, lang="xx", listed=None):
    return TextTokenizer(Splitter.learn([sentence(text) for text in texts] * 20, lang, listed))


def split(tokenizer, text):
    (tokens,) = tokenizer.split_passages([text])
    assert "".join(t + " " * s for t, s in zip(tokens.texts, tokens.has_space)) == text
    return tokens


def tokens(tokenizer, text):
    """Those that are not whitespace."""
    found = split(tokenizer, text)
    return [token for i, token in enumerate(found.texts) if i not in found.blanks]


def seen(tokenizer, text):
    """The words that the model gets, with spaces between them."""
    found = split(tokenizer, text)
    words = (
        found.read_as[i].text if i in found.read_as else token
        for i, token in enumerate(found.texts)
        if i not in found.blanks
    )
    return " ".join(filter(None, words))
