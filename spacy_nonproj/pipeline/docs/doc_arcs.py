"""Between a Doc's arcs and `Arcs`. This is where heads become spaCy's offsets, and come back.

spaCy keeps the offset from each token to its head. It is 0 for a root, and also for a missing head,
which has no dep.
"""

from collections.abc import Callable
from typing import Any

import numpy
from numpy import ndarray
from spacy.attrs import DEP, HEAD, SENT_START
from spacy.tokens import Doc

from ...model.batch import CONTINUES, STARTS
from ...syntax.trees.arcs import Arcs, starts_of
from ...syntax.trees.tree import MISSING
from .attributes import to_keys
from .offsets import heads_of_offsets, is_unspanned, offsets_of_heads
from .sentence_tree import SentenceTree
from .user_data import ROOT_LABEL, set_token_data, token_data, value_within

# The values of SENT_START for False and for True.
START_VALUES = numpy.array([CONTINUES, STARTS], dtype="int64").view("uint64")
# A function from a sentence's heads and labels to new ones.
Transform = Callable[[list[int], list[str]], tuple[list[int], list[str]]]


def read_arcs(doc: Doc) -> Arcs:
    """Return a Doc's arcs. A sentence start that an arc passes over does not count as one."""
    attrs: list[Any] = [HEAD, DEP, SENT_START]
    offsets, dep_keys, presets = doc.to_array(attrs).reshape(-1, len(attrs)).T
    heads = heads_of_offsets(offsets)
    keys = dep_keys.tolist()
    if not all(keys):
        heads[(heads == 0) & (dep_keys == 0)] = MISSING
    starts = (presets == STARTS) & is_unspanned(heads)
    starts[:1] = True
    root_labels = token_data(doc, ROOT_LABEL)
    for root in numpy.flatnonzero(heads == 0).tolist() if doc.user_data else ():
        if label := value_within(doc[root], ROOT_LABEL):
            root_labels[root] = label
    return Arcs(heads, list(map(doc.vocab.strings.__getitem__, keys)), root_labels, starts)


def read_sentence_arcs(doc: Doc, sentence: SentenceTree) -> Arcs:
    """Return the arcs of one sentence, without reading the rest of its Doc."""
    deps = sentence.deps
    heads = [head if head or dep else MISSING for head, dep in zip(sentence.heads, deps)]
    may_be_roots = [i for i, head in enumerate(heads) if head == 0 or heads[head - 1] == 0]
    labels = {i: value_within(doc[sentence.start + i], ROOT_LABEL) for i in may_be_roots}
    root_labels = {i: label for i, label in labels.items() if label}
    return Arcs(numpy.array(heads), deps, root_labels, starts_of([len(heads)]))


def write_arcs(doc: Doc, arcs: Arcs) -> None:
    """Replace a Doc's arcs and sentence starts."""
    array = numpy.column_stack([offsets_of_heads(arcs.heads), to_keys(doc.vocab, "DEP", arcs.deps)])
    write_arc_array(doc, [HEAD, DEP], array, start_values(arcs.starts))
    set_token_data(doc, ROOT_LABEL, arcs.root_labels)


def write_arc_array(doc: Doc, attrs: list[Any], array: ndarray, starts: ndarray) -> None:
    """Write columns that include HEAD and DEP, and then the `start_values` of the sentences.

    Setting `token.head` one by one loses children in crossing trees. And writing heads resets the
    starts from subtree edges, which spaCy can get wrong on such trees, so the starts go last.
    """
    doc.from_array(attrs, array)
    doc.from_array([SENT_START], starts)


def write_one_sentence(doc: Doc, attrs: list[Any], array: ndarray) -> None:
    """Do the same for a Doc that has one root, whose start spaCy seldom gets wrong."""
    doc.from_array(attrs, array)
    if not doc[0].is_sent_start:
        doc.from_array([SENT_START], start_values(numpy.arange(len(doc)) == 0))


def start_values(starts: ndarray) -> ndarray:
    """Turn whether each token starts a sentence into spaCy's SENT_START."""
    return START_VALUES.take(starts.view("uint8"))


def restore_sentences(doc: Doc) -> Doc:
    """Mend the sentence starts of a parsed Doc in place, and return the Doc.

    spaCy works out the starts from the heads when it reads a stored Doc, and can then split a tree
    whose arcs cross.
    """
    if len(doc) and doc.has_annotation("DEP", require_complete=True):
        heads = heads_of_offsets(doc.to_array("HEAD"))
        doc.from_array([SENT_START], start_values(is_unspanned(heads)))
    return doc


def transform_arcs(doc: Doc, transform: Transform) -> None:
    """Rewrite a Doc's arcs in place, a sentence at a time. A missing head counts as the root."""
    if not doc.has_annotation("DEP"):
        return
    arcs = read_arcs(doc)
    for tokens in arcs.sentences():
        own = slice(tokens.start, tokens.stop)
        old_heads = (arcs.heads[own] - tokens.start).clip(min=0).tolist()
        heads, arcs.deps[own] = transform(old_heads, arcs.deps[own])
        arcs.heads[own] = [head + tokens.start if head else 0 for head in heads]
    write_arcs(doc, arcs)
