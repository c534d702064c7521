"""A Doc's arcs as arrays, read and written a whole Doc at a time."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy
from numpy import ndarray
from spacy.attrs import DEP, HEAD, SENT_START
from spacy.tokens import Doc

from ...syntax.trees.tree import MISSING, TO_ROOT
from .user_data import ROOT, USUAL_ROOT_LABEL, token_data

START_VALUES = numpy.array([-1, 1], dtype="int64").view("uint64")


class DocArcs(NamedTuple):
    """heads: token indices, TO_ROOT or MISSING. A sentence's further roots hang on its first.
    labels: empty where missing. Roots have the treebank's label.
    """

    heads: ndarray
    labels: list[str]
    further_roots: list[int]
    starts: ndarray


def read_arcs(doc: Doc) -> DocArcs:
    attrs: list[Any] = [HEAD, DEP, SENT_START]
    array = doc.to_array(attrs).reshape(-1, 3)
    offsets, index = array[:, 0].view("int64"), numpy.arange(len(doc))
    deps = array[:, 1].tolist()
    names = {dep: doc.vocab.strings[dep] for dep in set(deps)}
    labels = [names[dep] for dep in deps]
    heads = index + offsets
    # spaCy shows a missing head as a root with no label.
    heads[offsets == 0] = numpy.where(array[offsets == 0, 1] != 0, TO_ROOT, MISSING)
    root_labels = token_data(doc, "root_label")
    for i in numpy.flatnonzero(heads == TO_ROOT).tolist():
        labels[i] = root_labels.get(i, USUAL_ROOT_LABEL if labels[i] == ROOT else labels[i])
    further = [i for i in root_labels if heads[i] >= 0 and heads[heads[i]] == TO_ROOT]
    for i in further:
        labels[i] = root_labels[i]
    starts = array[:, 2] == 1
    starts[:1] = True
    return DocArcs(heads, labels, further, starts & ~_spanned(index + offsets))


def _spanned(heads: ndarray) -> ndarray:
    """Whether an arc passes over the gap before each token."""
    index, size = numpy.arange(len(heads)), len(heads) + 1
    opened = numpy.bincount(numpy.minimum(index, heads) + 1, minlength=size)
    closed = numpy.bincount(numpy.maximum(index, heads) + 1, minlength=size)
    return numpy.cumsum(opened - closed)[:-1] > 0


def write_arcs(doc: Doc, attrs: list[Any], array: ndarray, starts: ndarray) -> None:
    """Writes columns that include HEAD and DEP, and then the sentence starts as 1 and -1.

    Setting `token.head` one by one loses children in crossing trees. And writing heads resets the
    starts from subtree edges, which spaCy can get wrong on such trees, so they go last.
    """
    doc.from_array(attrs, array)
    doc.from_array([SENT_START], starts)


def start_values(starts: ndarray) -> ndarray:
    return START_VALUES.take(starts.view("uint8"))


def restore_sentences(doc: Doc) -> Doc:
    """Mends the sentence starts of a parsed Doc that spaCy has rebuilt from its heads."""
    if len(doc) and doc.has_annotation("DEP", require_complete=True):
        offsets = doc.to_array("HEAD").view("int64")
        starts = start_values(~_spanned(numpy.arange(len(doc)) + offsets))
        doc.from_array([SENT_START], starts)
    return doc


def transform_arcs(
    doc: Doc, transform: Callable[[list[int], list[str]], tuple[list[int], list[str]]]
) -> None:
    """Rewrites the arcs in place, with a function on whole trees numbered from 1."""
    if not doc.has_annotation("DEP"):
        return
    arcs, rows = read_arcs(doc), []
    edges = [*numpy.flatnonzero(arcs.starts).tolist(), len(doc)]
    for first, end in zip(edges, edges[1:]):
        old = [h - first + 1 if h >= 0 else 0 for h in arcs.heads[first:end].tolist()]
        heads, labels = transform(old, [token.dep_ for token in doc[first:end]])
        for word, (head, label) in enumerate(zip(heads, labels), 1):
            rows.append(((head and head - word) % 2**64, doc.vocab.strings.add(label)))
    write_arcs(doc, [HEAD, DEP], numpy.array(rows, dtype="uint64"), start_values(arcs.starts))
