"""What a Doc has no attribute for. It is kept as extension values, which spaCy carries along."""

from collections.abc import Container
from typing import Any

from spacy.tokens import Doc

ROOT = "ROOT"
# The label of whitespace, and of a further root whose own label only says that it is one.
FALLBACK = "dep"
# The root label that goes without saying.
USUAL_ROOT_LABEL = "root"
PUNCTUATION_LABEL = "punct"

# On the first piece of a multiword token: how many Tokens it has, and its text.
PIECES = "multiword_pieces"
# On a contraction: a dict for each of its words. docs/text.md lists the keys.
WORDS = "words"
# On a Token whose head is a contraction: which of its words, if not the top one.
HEAD_WORD = "head_word"
# The fine tag, where `token.tag` is taken by a coarse tag that is not universal.
FINE_TAG = "fine_tag"
# In a reference Doc's user data: the number of its treebank, if that is not the main one.
SOURCE = "nonproj_source"


def data_key(name: str, offset: int) -> tuple[str, str, int, None]:
    return ("._.", name, offset, None)


def token_data(doc: Doc, name: str) -> dict[int, Any]:
    """The stored values of one token extension, by token index."""
    keys = _keys(doc, [name])
    if not keys:
        return {}
    index = {offset: i for i, offset in enumerate(doc.to_array("IDX").tolist())}
    values = {index[key[2]]: doc.user_data[key] for key in keys if key[2] in index}
    return {i: value for i, value in values.items() if value is not None}


def set_token_data(doc: Doc, name: str, values: dict[int, Any]) -> None:
    """Replaces all values of one token extension."""
    remove_token_data(doc, [name])
    for i, value in values.items():
        doc.user_data[data_key(name, doc[i].idx)] = value


def remove_token_data(doc: Doc, names: Container[str]) -> None:
    for key in _keys(doc, names):
        del doc.user_data[key]


def _keys(doc: Doc, names: Container[str]) -> list[Any]:
    return [
        key
        for key in doc.user_data
        if isinstance(key, tuple)
        and len(key) == 4
        and key[1] in names
        and key[::3] == ("._.", None)
    ]


def further_root_dep(label: str) -> str:
    """A Doc has one root a sentence, so the others hang on it, with this label."""
    return FALLBACK if label.upper() == ROOT else label
