"""The words of a contraction, kept in a Doc so that they stay true when its tokens change.

spaCy keeps an extension's value at a character offset. After a merge or a split, that may be where
another token begins, and the words' heads may be more or fewer tokens away. So a note beside the
words says which token they belong to, and where in the text their heads are.
"""

from spacy.tokens import Doc, Token

from ...formats.annotated import WordRecord
from ...syntax.trees.labels import FALLBACK
from .user_data import WORDS, WORDS_NOTE, data_key, token_data

# Where a word's head was: how many tokens away, how many characters away, and that token's length.
HeadPlace = tuple[int, int, int] | None


def set_words(token: Token, words: list[WordRecord] | None) -> None:
    """Make the token a contraction of these words, or with None an ordinary token."""
    data = token.doc.user_data
    offset = token.idx
    data[data_key(WORDS, offset)] = words
    places = [_head_place(token, word) if "head" in word else None for word in words or ()]
    data[data_key(WORDS_NOTE, offset)] = (token.text, places)


def get_words(token: Token) -> list[WordRecord] | None:
    """Return the words of a contraction, or None if the token is none, or is one no longer."""
    data = token.doc.user_data
    words = data.get(data_key(WORDS, token.idx))
    if not words:
        return words
    note = data.get(data_key(WORDS_NOTE, token.idx))
    if note is None:  # A Doc from before release 0.3.0 shows a merge only by the space in it.
        return None if " " in token.text else words
    text, places = note
    if text != token.text:
        return None
    if not any(places):  # The tokenizer has found the words, and they have no heads yet.
        return words
    followed = [_follow_head(token, words, *pair) for pair in zip(words, places)]
    is_unchanged = len(places) != len(words) or followed == list(words)
    return words if is_unchanged else followed


def read_contractions(doc: Doc) -> dict[int, list[WordRecord]]:
    """Return the words of each contraction, by the index of its token."""
    return {i: words for i in token_data(doc, WORDS) if (words := get_words(doc[i]))}


def _head_place(token: Token, word: WordRecord) -> HeadPlace:
    doc = token.doc
    distance = word["head"][0]
    if not 0 <= (i := token.i + distance) < len(doc):
        return None
    head = doc[i]
    return distance, head.idx - token.idx, len(head)


def _follow_head(
    token: Token, words: list[WordRecord], word: WordRecord, place: HeadPlace
) -> WordRecord:
    """Return a word whose `head` points at the token that now holds the text of its head."""
    if place is None or "head" not in word or word["head"][0] != place[0]:  # The user has set it.
        return word
    if _head_place(token, word) == tuple(place):
        return word
    _, distance, length = place
    start = token.idx + distance
    span = token.doc.char_span(start, start + 1, alignment_mode="expand") if start >= 0 else None
    if not span or not span.start_char <= start < span.end_char:  # The Doc was cut off before it.
        top = next((i for i, other in enumerate(words) if other.get("is_top")), 0)
        return word | {"head": [0, top], "dep": FALLBACK}
    head = span[0]
    is_same_token = head.idx == start and len(head) == length
    return word | {"head": [head.i - token.i, word["head"][1] if is_same_token else 0]}
