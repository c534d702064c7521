"""Reading a teacher's trees, and mixing the treebanks in among them."""

import random
from collections.abc import Iterable, Iterator

from spacy.tokens import Doc

from ...formats.conll.sentence import Sentence
from ...model.rivals import COMMENT, Rivals

# So much of what a student reads is from the treebanks, which are the only trees known to be right.
TREEBANK_SHARE = 0.12


def read_rivals(sentence: Sentence) -> Rivals:
    """Return the rivals in a sentence's comment. If it has none, its teacher was sure."""
    text = sentence.comment(COMMENT)
    try:
        return Rivals.from_json(text, len(sentence.words)) if text else Rivals()
    except ValueError as error:
        raise sentence.fault(1, str(error)) from None


def mix(taught: Iterable[Doc], treebanks: list[Doc]) -> Iterator[Doc]:
    """Yield the `taught` Docs, and between them those of the treebanks, over and over."""
    waiting: list[Doc] = []
    words_due = 0.0
    for doc in taught:
        yield doc
        words_due += len(doc) * TREEBANK_SHARE / (1 - TREEBANK_SHARE)
        while words_due > 0 and treebanks:
            waiting = waiting or random.sample(treebanks, len(treebanks))
            words_due -= max(1, len(waiting[-1]))
            yield waiting.pop()
