"""The tree of one sentence of a Doc, which is worked out once for a loop over its tokens.

spaCy gives no sign that a Doc has changed, so a tree that is kept is compared with the Doc before
each use.
"""

from functools import cached_property
from weakref import WeakKeyDictionary

import numpy
from spacy.tokens import Doc, Span

from ...syntax.trees.noun_phrases import NounPhrases
from ...syntax.trees.structure import crossing_arcs
from ...syntax.trees.subtrees import Piece
from ...syntax.trees.tree import renumber
from .token_access import read_tokens

# To compare all of a longer sentence for each of its tokens would take quadratic time. So once a
# loop has made some steps in one direction, only its last step and a margin are compared.
LONG_SENTENCE = 100
FIRST_STEPS = 4
MARGIN = 3
# So many Docs have a tree kept.
MOST_KEPT = 16
_kept: "WeakKeyDictionary[Doc, SentenceTree]" = WeakKeyDictionary()


class SentenceTree:
    """A sentence, with any others that its arcs reach because spaCy has split a tangled tree.

    start, end: its bounds in the Doc. All else counts from its start.
    rows: what `read_tokens` gave.
    heads: from 1, with 0 for a root and for a token that has no arc.
    chunks: its noun chunks, once those have been found.
    """

    def __init__(self, doc: Doc, i: int) -> None:
        first = last = i
        while True:
            self.start = _sentence_at(doc, first).start
            self.end = _sentence_at(doc, last).end
            self.rows = read_tokens(doc, self.start, self.end)
            heads = [row[0] for row in self.rows]
            first = min(self.start, *heads)
            last = max(self.end - 1, *heads)
            if first == self.start and last < self.end:
                break
        self.heads = [0 if x == i else x - self.start + 1 for i, x in enumerate(heads, self.start)]
        self.chunks: list[Piece] | None = None
        self._strings = doc.vocab.strings
        self._n_tokens = len(doc)
        # For each kind of question: its last token, and how many steps have gone one way to that.
        self._loops: dict[str, tuple[int, int]] = {}

    @cached_property
    def deps(self) -> list[str]:
        """Each token's dep."""
        return [self._strings[dep] for _, dep, _, _ in self.rows]

    @cached_property
    def texts(self) -> list[str]:
        """Each token's text."""
        return [self._strings[orth] for _, _, _, orth in self.rows]

    @cached_property
    def is_space(self) -> list[bool]:
        """For each token, whether it is whitespace."""
        return list(map(str.isspace, self.texts))

    @cached_property
    def phrases(self) -> NounPhrases:
        """Its subtrees and noun phrases."""
        tags = [self._strings[pos] for _, _, pos, _ in self.rows]
        return NounPhrases(self.heads, self.deps, tags)

    @cached_property
    def crossing(self) -> set[int]:
        """The tokens whose arcs cross. Whitespace makes none do so, unless it is a root or head."""
        if not any(self.is_space):
            return {word - 1 for word in crossing_arcs(self.heads)}
        heads = numpy.array(self.heads)
        is_kept = ~numpy.array(self.is_space) | (heads == 0)
        is_kept[heads[heads > 0] - 1] = True
        words = crossing_arcs(renumber(heads[is_kept], numpy.cumsum(is_kept)))
        return set(numpy.flatnonzero(is_kept)[numpy.array(words, dtype=int) - 1].tolist())

    def holds_for(self, doc: Doc, i: int, question: str) -> bool:
        """Whether a token is in this tree, and the Doc still has that."""
        start, end = self.start, self.end
        if not start <= i < end or len(doc) != self._n_tokens:
            return False
        if end - start > LONG_SENTENCE:
            last, n_steps = self._loops.get(question, (i, 0))
            step = (i > last) - (i < last)
            n_steps = n_steps + step if n_steps * step > 0 else step
            self._loops[question] = (i, n_steps)
            if abs(n_steps) > FIRST_STEPS:
                start = max(start, min(i, last) - MARGIN)
                end = min(end, max(i, last) + MARGIN + 1)
        return read_tokens(doc, start, end) == self.rows[start - self.start : end - self.start]


def tree_at(doc: Doc, i: int, question: str) -> SentenceTree:
    """Return the tree that a token is in. `question` names what the caller wants to know."""
    tree = _kept.get(doc)
    if tree is None or not tree.holds_for(doc, i, question):
        if len(_kept) >= MOST_KEPT:
            _kept.clear()
        tree = _kept[doc] = SentenceTree(doc, i)
    return tree


def trees_in(tokens: Doc | Span, question: str) -> list[SentenceTree]:
    """Return the trees that some tokens are in. No two overlap."""
    span = tokens[:]
    trees: list[SentenceTree] = []
    i = span.start
    while i < span.end:
        tree = tree_at(span.doc, i, question)
        while trees and trees[-1].end > tree.start:
            trees.pop()
        trees.append(tree)
        i = tree.end
    return trees


def _sentence_at(doc: Doc, i: int) -> Span:
    return doc[i].sent if doc.has_annotation("SENT_START") else doc[:]
