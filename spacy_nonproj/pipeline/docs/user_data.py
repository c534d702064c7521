"""What a Doc has no attribute for. It is kept as extension values, which spaCy carries along."""

from collections.abc import Container
from typing import Any

from spacy.tokens import Doc, Token

# The names of values that are kept on a token.
# On a root: the treebank's label, as in `Arcs.root_labels`.
ROOT_LABEL = "root_label"
# On the first piece of a multiword token: how many tokens that has, and its text.
PIECES = "multiword_pieces"
# On a contraction: a WordRecord for each of its words.
WORDS = "words"
# Beside WORDS: what `contractions.py` needs to see that tokens were merged or split.
WORDS_NOTE = "words_note"
# On a token whose head is a contraction: which of its words, if not the top one.
HEAD_WORD = "head_word"
# On a token with layout or apparatus in it: its text, and the fields of a ReadAs.
READ_AS = "read_as"
# On a token that the model did not see, and that is not whitespace: its text.
UNSEEN = "unseen"
# On a reference's token: the offset of its anchor, or 0 for the root, and the anchor's label.
ANCHOR = "anchor"

# The key, in a reference Doc's user data, of its treebank's number, if that is not the main one.
SOURCE = "nonproj_source"
# The key, in the user data of a Doc of a teacher's trees, of a list of each sentence's Rivals.
TAUGHT = "nonproj_taught"


def data_key(name: str, offset: int) -> tuple[str, str, int, None]:
    """Return the key under which spaCy keeps an extension of the token at a character offset."""
    return ("._.", name, offset, None)


def token_data(doc: Doc, name: str) -> dict[int, Any]:
    """Return the stored values of one token extension, by token index."""
    keys = _keys(doc, [name]) if doc.user_data else ()
    if not keys:
        return {}
    index = {offset: i for i, offset in enumerate(doc.to_array("IDX").tolist())}
    values = {index[key[2]]: doc.user_data[key] for key in keys if key[2] in index}
    return {i: value for i, value in values.items() if value is not None}


def value_within(token: Token, name: str) -> Any:
    """Return an extension's value on a token, or else on one of those that were merged into it."""
    data = token.doc.user_data
    keys = (data_key(name, offset) for offset in range(token.idx, token.idx + len(token)))
    return next(filter(None, map(data.get, keys)), None)


def set_token_data(doc: Doc, name: str, values: dict[int, Any]) -> None:
    """Replace all the values of one token extension with these, which are by token index."""
    remove_token_data(doc, [name])
    add_token_data(doc, name, values)


def add_token_data(doc: Doc, name: str, values: dict[int, Any]) -> None:
    """Set one token extension on the tokens at these indices."""
    for i, value in values.items():
        doc.user_data[data_key(name, doc[i].idx)] = value


def remove_token_data(doc: Doc, names: Container[str]) -> None:
    """Remove all the values of some token extensions."""
    for key in _keys(doc, names):
        del doc.user_data[key]


def _keys(doc: Doc, names: Container[str]) -> list[Any]:
    """Return the keys in user data that `data_key` could have made for these names."""
    return [
        key
        for key in doc.user_data
        if isinstance(key, tuple)
        and len(key) == 4
        and key[1] in names
        and key[0] == "._."
        and key[3] is None
    ]
