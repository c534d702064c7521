"""Multiword tokens in a Doc's user data, kept so that they stay true when its tokens change.

spaCy keeps an extension's value at a character offset. After a merge or a split, that may be where
another token begins, and the heads of a contraction's words may be more or fewer tokens away. So a
note beside the words says which token they belong to, and where in the text their heads are.
"""

from collections.abc import Sequence
from itertools import chain

from spacy.tokens import Doc, Token

from ...formats.annotated import WordRecord
from ...formats.conll.sentence import Sentence
from ...model.batch import STARTS
from ...syntax.trees.deps import FALLBACK
from ...text.tokens import Token as TreebankToken
from .user_data import PIECES, WORDS, WORDS_NOTE, data_key, set_token_data, token_data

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


def surface_tokens(doc: Doc) -> list[TreebankToken]:
    """Return a Doc's tokens as a treebank would have them: pieces joined, and no whitespace."""
    return list(chain.from_iterable(surface_sentences(doc)))


def surface_sentences(doc: Doc) -> list[list[TreebankToken]]:
    """Return the `surface_tokens` of each of a Doc's sentences."""
    pieces = token_data(doc, PIECES)
    contractions = read_contractions(doc)
    texts = [token.text for token in doc]
    spaces = doc.to_array("SPACY").tolist()
    starts = (doc.to_array("SENT_START") == STARTS).tolist()
    sentences: list[list[TreebankToken]] = []
    i = 0
    while i < len(texts):
        is_start = starts[i] or not sentences
        count, text = pieces.get(i, (1, texts[i]))
        words = [word["form"] for word in contractions.get(i, ())] or texts[i : i + count]
        i = min(i + count, len(texts))
        if not text.isspace():
            if is_start:
                sentences.append([])
            sentences[-1].append(TreebankToken(text, bool(spaces[i - 1]), tuple(words)))
        elif sentences:
            sentences[-1][-1] = sentences[-1][-1]._replace(has_space=True)
    return sentences
