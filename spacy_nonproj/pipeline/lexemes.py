"""Making spaCy's lexemes quickly.

A Vocab calls 23 functions on each new word, which in Python takes longer than parsing the word.
Each of spaCy's own is replaced by a compiled one that gives the same values. Any that a language or
a user has put in stays.
"""

from collections.abc import Callable
from functools import partial
from operator import itemgetter
from typing import Any

from spacy.lang import lex_attrs
from spacy.lang.norm_exceptions import BASE_NORMS
from spacy.util import add_lookups
from spacy.vocab import Vocab

from ..text import word_attributes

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
    (lex_attrs.word_shape, word_attributes.word_shape),
    *((test, partial(word_attributes.unless_letters, test)) for test in NOT_FOR_LETTERS),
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
        return partial(word_attributes.is_stop, getter.keywords["stops"])
    if getter.func is lex_attrs.get_lang and "lang" in getter.keywords:
        return partial(word_attributes.constant, getter.keywords["lang"])
    if (getter.func, getter.args) == (USUAL_NORM.func, USUAL_NORM.args):
        return partial(word_attributes.norm, BASE_NORMS)
    return getter
