"""Invisible characters between words, which our tokenizer makes whitespace tokens."""

from collections.abc import Container
from functools import partial

from spacy.attrs import IS_SPACE
from spacy.vocab import Vocab

from ..text.spelling import is_invisible
from ..text.word_attributes import unless_letters


def count_invisible_as_space(vocab: Vocab, written: Container[str] = ()) -> None:
    """Make a vocabulary's new tokens `is_space` if they show nothing.

    A Doc's bytes do not hold that flag. The vocabulary that they are read into works it out.

    written: the invisible characters that the treebank has in its words, which are no whitespace.
    """
    vocab.lex_attr_getters[IS_SPACE] = partial(unless_letters, partial(_shows_nothing, written))


def _shows_nothing(written: Container[str], text: str) -> bool:
    shows_nothing = (c.isspace() or (is_invisible(c) and c not in written) for c in text)
    return bool(text) and all(shows_nothing)
