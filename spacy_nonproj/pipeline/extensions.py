"""The Token extensions. They are worked out from the heads, so they suit any parser's Doc."""

import numpy
from numpy import ndarray
from spacy.attrs import HEAD, IS_SPACE
from spacy.tokens import Span, Token

from ..syntax.trees.structure import crossing_arcs
from .docs.user_data import USUAL_ROOT_LABEL, WORDS, data_key


def _sentence_heads(token: Token) -> tuple[Span, ndarray]:
    """Heads as places in the sentence, where a root is its own head."""
    doc = token.doc
    sentence = token.sent if doc.has_annotation("SENT_START") else doc[:]
    heads = numpy.arange(len(sentence)) + sentence.to_array([HEAD]).ravel().view("int64")
    if heads.min() < 0 or heads.max() >= len(sentence):  # spaCy has split the tree
        sentence = doc[:]
        heads = numpy.arange(len(doc)) + doc.to_array("HEAD").view("int64")
    return sentence, heads


def is_nonprojective(token: Token) -> bool:
    if abs(token.head.i - token.i) < 2 or token.is_space:
        return False
    sentence, heads = _sentence_heads(token)
    index = numpy.arange(len(heads))
    # Whitespace that heads nothing makes no arc cross.
    kept = sentence.to_array([IS_SPACE]).ravel() == 0
    kept[heads] = True
    number = numpy.cumsum(kept)
    tree = numpy.where(heads == index, 0, number[heads])[kept]
    return int(number[token.i - sentence.start]) in crossing_arcs(tree)


def subtree_spans(token: Token) -> list[Span]:
    sentence, heads = _sentence_heads(token)
    own = token.i - sentence.start
    heads[own] = own
    for _ in range(len(heads).bit_length()):
        heads = heads[heads]
    edges = numpy.flatnonzero(numpy.diff(heads == own, prepend=False, append=False)).tolist()
    return [sentence[start:end] for start, end in zip(edges[::2], edges[1::2])]


def root_label(token: Token) -> str | None:
    stored = token.doc.user_data.get(data_key("root_label", token.idx))
    return stored or (USUAL_ROOT_LABEL if token.has_head() and token.head == token else None)


def register_extensions() -> None:
    for getter in (is_nonprojective, subtree_spans, root_label):
        Token.set_extension(getter.__name__, getter=getter, force=True)
    for name in ("head_confidence", WORDS):
        Token.set_extension(name, default=None, force=True)
