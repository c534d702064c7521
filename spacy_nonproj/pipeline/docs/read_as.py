"""What the model reads in the place of a Doc's tokens, which the tokenizer notes in user data."""

from spacy.tokens import Doc
from spacy.vocab import Vocab

from ...errors import InputError
from ...formats.annotated import ReadAs
from ...text.tokenizer.split_text import SplitText
from .multiword_tokens import set_words
from .user_data import PIECES, READ_AS, add_token_data, token_data


def doc_of(vocab: Vocab, split: SplitText) -> Doc:
    """Return a Doc of the tokens, with all else that is known of them in its user data."""
    try:
        doc = Doc(vocab, words=split.texts, spaces=split.has_space)
    except UnicodeEncodeError:
        raise InputError("The text has a lone surrogate, which a Doc cannot hold.") from None
    add_token_data(doc, PIECES, split.pieces)
    for token, words in split.contractions.items():
        set_words(doc[token], [{"form": word} for word in words])
    if split.read_as:
        add_token_data(doc, READ_AS, {i: (split.texts[i], *x) for i, x in split.read_as.items()})
    return doc


def read_as_notes(doc: Doc) -> dict[int, ReadAs]:
    """Return the notes by token, less those on tokens that have since been merged or split."""
    notes = token_data(doc, READ_AS).items()
    return {i: ReadAs(*note) for i, (text, *note) in notes if text == doc[i].text}
