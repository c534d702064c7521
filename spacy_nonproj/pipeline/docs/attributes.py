"""Token attributes and extensions as strings. A name in spaCy's IDS is an attribute."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy
from numpy import ndarray
from spacy.attrs import IDS
from spacy.tokens import Doc
from spacy.vocab import Vocab

from .arrays import string_finder, token_array, vocabs_of
from .user_data import set_token_data, token_data


def key_maker(vocab: Vocab, attribute: str) -> Callable[[str], int]:
    """Return the function that stores a value of the attribute, and gives spaCy's integer for it.

    Labels and tags outlive any `nlp.memory_zone()`. Lemmas, like words, do not.
    """
    if attribute == "MORPH":
        return vocab.morphology.add
    if attribute == "LEMMA":
        return vocab.strings.add
    return partial(vocab.strings.add, allow_transient=False)


def unset_keys(docs: Sequence[Doc], attribute: str) -> ndarray | int:
    """Return what spaCy gives for an attribute that nobody has set.

    That is 0, except for NORM, where each token has its lexeme's.
    """
    if attribute != "NORM":
        return 0
    return numpy.array([token.lex.norm for doc in docs for token in doc], dtype="uint64")


def read_values(docs: Sequence[Doc], name: str) -> list[Any]:
    """Return an attribute or extension for each token, or the empty string where it is not set."""
    if name not in IDS:
        values: list[Any] = []
        for doc in docs:
            found = token_data(doc, name)
            values += [found.get(i, "") for i in range(len(doc))] if found else [""] * len(doc)
        return values
    array = token_array(docs, [name])[:, 0]
    if (array == unset_keys(docs, name)).all():
        return [""] * len(array)
    keys = array.tolist()
    find = string_finder(vocabs_of(docs))
    strings = {key: find(key) for key in set(keys)}
    return [strings[key] for key in keys]


def write_values(doc: Doc, name: str, values: Sequence[str]) -> None:
    """Set an attribute or extension on each token of a Doc whose arcs are not written yet."""
    if name in IDS:
        doc.from_array([name], to_keys(doc.vocab, name, values))
    else:
        set_token_data(doc, name, {i: value for i, value in enumerate(values) if value})


def to_keys(vocab: Vocab, attribute: str, values: Sequence[str]) -> ndarray:
    """Return spaCy's integers for a treebank's values of an attribute, with 0 for an empty one."""
    add = vocab.morphology.add if attribute == "MORPH" else vocab.strings.add
    keys = {value: add(value) if value else 0 for value in dict.fromkeys(values)}
    return numpy.fromiter(map(keys.__getitem__, values), "uint64", len(values))
