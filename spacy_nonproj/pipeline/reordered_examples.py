"""The batcher `spacy_nonproj.batch_reordered.v1`, which also changes the order of some words.

That is a batcher's work because an augmenter runs only once, and each epoch needs new orders.
"""

import random
from collections.abc import Callable, Iterable
from typing import Any

import numpy
from spacy.tokens import Doc
from spacy.training import Example
from spacy.training.batchers import Sizing, configure_minibatch_by_words

from ..errors import check_range
from ..formats.conll.tags import TAG_ATTRIBUTES
from .docs.arcs import read_arcs, write_arcs
from .docs.user_data import ANCHOR, PIECES, WORDS, add_token_data, token_data
from ..syntax.trees.arcs import Arcs
from ..syntax.trees.reordering import Habits, Word
from ..syntax.trees.structure import find_cycle
from ..syntax.trees.tree import MISSING, renumber


def create_batcher(
    size: Sizing, tolerance: float, discard_oversize: bool, share: float
) -> Callable[[Iterable[Example]], Iterable[list[Example]]]:
    """Return `spacy.batch_by_words.v1`, with a `share` of each epoch's examples reordered."""
    check_range("The batcher's share", share, 0, 1)
    by_words = configure_minibatch_by_words(
        size=size, tolerance=tolerance, discard_oversize=discard_oversize
    )
    habits = Habits(random.Random(random.random()))

    def draw(example: Example) -> Example:
        return reordered(example, habits) if habits.chance.random() < share else example

    return lambda examples: by_words(map(draw, examples))


def reordered(example: Example, habits: Habits) -> Example:
    """Return an example with its words in a new order, or the same one if it cannot have that."""
    doc = example.reference
    arcs = read_arcs(doc)
    if not _is_plain(example) or MISSING in arcs.heads or find_cycle(arcs.heads):
        return example
    words = list(map(Word, arcs.heads.tolist(), arcs.deps, (token.pos_ for token in doc)))
    habits.note(words)
    order = habits.reorder(words)
    places = numpy.argsort(order)
    texts = _with_capitals(doc, order, numpy.flatnonzero(arcs.starts).tolist())
    reference = Doc(doc.vocab, words=texts)
    attrs: list[Any] = list(TAG_ATTRIBUTES)
    reference.from_array(attrs, doc.to_array(attrs)[order])
    heads = renumber(arcs.heads, places + 1)[order]
    write_arcs(reference, Arcs(heads, [arcs.deps[i] for i in order], {}, arcs.starts))
    # The pieces of a multiword token may have been parted, so they are now ordinary words.
    for name in {key[1] for key in doc.user_data} - {PIECES}:
        add_token_data(reference, name, {places[i]: x for i, x in token_data(doc, name).items()})
    return Example(Doc(doc.vocab, words=texts), reference)


def _is_plain(example: Example) -> bool:
    """Whether it is the main treebank's, gives the parser only words, and has no contraction."""
    doc, given = example.reference, example.predicted
    return (
        all(isinstance(key, tuple) and key[1] not in (WORDS, ANCHOR) for key in doc.user_data)
        and numpy.array_equal(doc.to_array("ORTH"), given.to_array("ORTH"))
        and not any(map(given.has_annotation, TAG_ATTRIBUTES))
    )


def _with_capitals(doc: Doc, order: list[int], firsts: list[int]) -> list[str]:
    """Return the words in their new order. Each sentence's capital goes to its new first word."""
    texts = [token.text for token in doc]
    for first in firsts:
        new = order[first]
        if new != first and texts[first].istitle():
            texts[new] = texts[new][0].upper() + texts[new][1:]
            if doc[first].pos_ != "PROPN":
                texts[first] = texts[first].lower()
    return [texts[i] for i in order]
