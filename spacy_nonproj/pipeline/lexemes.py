"""The functions with which a Vocab describes a new word.

It calls 23 of them, which in Python takes longer than parsing the word. Each of spaCy's own is
replaced by a compiled one that gives the same values. Any that a language or a user has put in
stays. For our tokenizer, invisible characters between words count as whitespace too.
"""

from collections.abc import Callable, Container
from functools import partial
from operator import itemgetter
from typing import Any

from spacy.attrs import IS_SPACE
from spacy.lang import lex_attrs
from spacy.lang.norm_exceptions import BASE_NORMS
from spacy.util import add_lookups
from spacy.vocab import Vocab

from ..text.spelling import is_invisible
from . import lexeme_getters
from .lexeme_getters import unless_letters

Getter = Callable[[str], Any]
NOT_FOR_LETTERS = (
    lex_attrs.is_punct,
    lex_attrs.is_bracket,
    lex_attrs.is_quote,
    lex_attrs.is_left_punct,
    lex_attrs.is_right_punct,
    lex_attrs.is_currency,
    lex_attrs.like_email,
    lex_attrs.like_num,
    lex_attrs.like_url,
)
# Each of spaCy's functions, with its twin.
TWINS: list[tuple[Getter, Getter]] = [
    (lex_attrs.lower, str.lower),
    (lex_attrs.prefix, itemgetter(0)),
    (lex_attrs.suffix, itemgetter(slice(-3, None))),
    (lex_attrs.is_alpha, str.isalpha),
    (lex_attrs.is_ascii, str.isascii),
    (lex_attrs.is_digit, str.isdigit),
    (lex_attrs.is_lower, str.islower),
    (lex_attrs.is_space, str.isspace),
    (lex_attrs.is_title, str.istitle),
    (lex_attrs.is_upper, str.isupper),
    (lex_attrs.word_shape, lexeme_getters.word_shape),
    *((test, partial(lexeme_getters.unless_letters, test)) for test in NOT_FOR_LETTERS),
]
USUAL_NORM: Any = add_lookups(lex_attrs.lower, BASE_NORMS)


def speed_up_lexemes(vocab: Vocab) -> None:
    """Give a vocabulary the compiled twins of spaCy's own functions."""
    getters = vocab.lex_attr_getters
    for attribute, getter in list(getters.items()):
        getters[attribute] = _twin(getter)


def _twin(getter: Getter) -> Getter:
    if not isinstance(getter, partial):
        return next((twin for own, twin in TWINS if own is getter), getter)
    if getter.func is lex_attrs.is_stop and "stops" in getter.keywords:
        return partial(lexeme_getters.is_stop, getter.keywords["stops"])
    if getter.func is lex_attrs.get_lang and "lang" in getter.keywords:
        return partial(lexeme_getters.constant, getter.keywords["lang"])
    if (getter.func, getter.args) == (USUAL_NORM.func, USUAL_NORM.args):
        return partial(lexeme_getters.norm, BASE_NORMS)
    return getter


def count_invisible_as_space(vocab: Vocab, written: Container[str] = ()) -> None:
    """Make a vocabulary's new tokens `is_space` if they show nothing.

    A Doc's bytes do not hold that flag. The vocabulary that they are read into works it out.

    written: the invisible characters that the treebank has in its words, which are no whitespace.
    """
    vocab.lex_attr_getters[IS_SPACE] = partial(unless_letters, partial(_shows_nothing, written))


def _shows_nothing(written: Container[str], text: str) -> bool:
    shows_nothing = (c.isspace() or (is_invisible(c) and c not in written) for c in text)
    return bool(text) and all(shows_nothing)
