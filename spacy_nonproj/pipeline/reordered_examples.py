"""Training examples with their words in a new order, for the parser's setting `reordering`.

An augmenter could not do this, since it runs only once, and each epoch needs new orders.
"""

from itertools import pairwise
from random import Random
from typing import Any

import numpy
from spacy.tokens import Doc
from spacy.training import Example

from ..formats.conll.tags import TAG_ATTRIBUTES
from ..model.layers.threads import random_seed
from ..syntax.trees.arcs import Arcs
from ..syntax.trees.reordering import Habits, Word
from ..syntax.trees.structure import find_cycle
from ..syntax.trees.tree import MISSING, renumber
from .docs.arcs import read_arcs, write_arcs
from .docs.user_data import ANCHOR, PIECES, SOURCE, TAUGHT, WORDS, add_token_data, token_data
from .examples import main_examples

# The habits are counted in the first so many words of the main treebank that training reads.
HABIT_WORDS = 35_000


def with_some_reordered(examples: list[Example], share: float, habits: Habits) -> list[Example]:
    """Return a batch with about a share of it reordered. The habits first learn from the batch."""
    if not share:
        return examples
    if habits.n_words < HABIT_WORDS:
        for doc in (example.reference for example in main_examples(examples)):
            habits.note(_words(doc, read_arcs(doc)))
    chance = Random(random_seed())
    return [reordered(x, habits, chance) if chance.random() < share else x for x in examples]


def reordered(example: Example, habits: Habits, chance: Random) -> Example:
    """Return an example with its words in a new order, or the same one if it cannot have that."""
    doc = example.reference
    arcs = read_arcs(doc)
    words = _words(doc, arcs)
    if not words or not _is_plain(example):
        return example
    order = habits.reorder(words, chance)
    places = numpy.argsort(order)
    firsts = numpy.flatnonzero(arcs.starts).tolist()
    texts = _with_capitals(doc, order, firsts)
    reference = Doc(doc.vocab, words=texts)
    attrs: list[Any] = list(TAG_ATTRIBUTES)
    reference.from_array(attrs, doc.to_array(attrs)[order])
    heads = renumber(arcs.heads, places + 1)[order]
    write_arcs(reference, Arcs(heads, [arcs.deps[i] for i in order], {}, arcs.starts))
    # The pieces of a multiword token may have been parted, so they are now ordinary words.
    for name in _extensions(doc) - {PIECES}:
        add_token_data(reference, name, {places[i]: x for i, x in token_data(doc, name).items()})
    if SOURCE in doc.user_data:
        reference.user_data[SOURCE] = doc.user_data[SOURCE]
    if TAUGHT in doc.user_data:
        reference.user_data[TAUGHT] = [
            rivals.reordered((places[first:end] - first).tolist())
            for rivals, (first, end) in zip(doc.user_data[TAUGHT], pairwise([*firsts, len(doc)]))
        ]
    given = Doc(doc.vocab, words=texts)
    given.from_array(["SENT_START"], example.predicted.to_array("SENT_START"))
    return Example(given, reference)


def _words(doc: Doc, arcs: Arcs) -> list[Word]:
    """Return the words of a gold Doc, or none if its trees are not whole."""
    if MISSING in arcs.heads or find_cycle(arcs.heads):
        return []
    return list(map(Word, arcs.heads.tolist(), arcs.deps, (token.pos_ for token in doc)))


def _extensions(doc: Doc) -> set[str]:
    """Return the names of the token extensions that have values in a Doc."""
    return {key[1] for key in doc.user_data if isinstance(key, tuple) and key[:1] == ("._.",)}


def _is_plain(example: Example) -> bool:
    """Whether it gives the parser only words, and has no contraction."""
    doc, given = example.reference, example.predicted
    return (
        _extensions(doc).isdisjoint((WORDS, ANCHOR))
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
