"""The way out from the model to Docs."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, cast

import numpy
from numpy import ndarray
from spacy.attrs import DEP, HEAD, IDS, IDX
from spacy.tokens import Doc

from ...formats.annotated import CONFIDENCE
from ...model.decoding.annotations import Annotations
from ...model.tasks.task import Column
from .arrays import token_array
from .attributes import key_maker, unset_keys
from .doc_arcs import start_values, write_arc_array, write_one_sentence
from .doc_batch import DocBatch
from .lookup import write_keys
from .multiword_tokens import set_words
from .offsets import count_within_passages, offsets_of_heads
from .user_data import HEAD_WORD, ROOT_LABEL, UNSEEN, data_key, remove_token_data

# The extensions whose old values go when a Doc is parsed again.
REPLACED = (ROOT_LABEL, CONFIDENCE, HEAD_WORD, UNSEEN)


def write_annotations(docs: Sequence[Doc], annotations: Annotations, overwrite: bool) -> None:
    """Set the arcs, the sentence starts and the word tasks' values on the Docs that were parsed.

    A token attribute such as LEMMA that is already set is kept, unless `overwrite` is on.
    """
    batch = cast(DocBatch, annotations.words.batch)
    if not len(batch):
        return
    columns = [column for column in annotations.columns if column.attribute in IDS]
    deps = annotations.deps
    attrs = [HEAD, DEP, *[IDS[column.attribute] for column in columns]]
    array = numpy.empty((len(batch), len(attrs)), dtype="uint64")
    array[:, 0] = offsets_of_heads(annotations.heads)
    for vocab in batch.vocabs:
        sources = [(x.which, x.values, key_maker(vocab, x.attribute)) for x in (deps, *columns)]
        write_keys(array, 1, sources, batch.orths)
    if columns and batch.may_have([column.attribute for column in columns]):
        _keep_old_values(array[:, -len(columns) :], columns, batch, overwrite)
    n_sentences = count_within_passages(annotations.starts, batch.passage_starts)
    for doc, (first, end), n in zip(docs, pairwise(batch.passage_starts), n_sentences):
        if n == 1:
            write_one_sentence(doc, attrs, array[first:end])
        elif n:
            write_arc_array(
                doc, attrs, array[first:end], start_values(annotations.starts[first:end])
            )
        if doc.user_data:
            remove_token_data(doc, REPLACED)
    _write_extensions(docs, annotations, batch)


def _keep_old_values(new: ndarray, columns: list[Column], batch: DocBatch, overwrite: bool) -> None:
    """Copy into `new`, of shape (tokens, columns), the Docs' own values that are to stay."""
    names = [column.attribute for column in columns]
    old = batch.attributes(names)
    if overwrite:
        numpy.copyto(new, old, where=new == 0)
        return
    is_set = old != 0
    if "NORM" in names:
        column = names.index("NORM")
        is_set[:, column] = old[:, column] != unset_keys(batch.docs, "NORM")
    numpy.copyto(new, old, where=is_set)


def _write_extensions(docs: Sequence[Doc], annotations: Annotations, batch: DocBatch) -> None:
    """Put into user data whatever a Token has no attribute for."""
    for token, words in annotations.contractions.items():
        passage, index = batch.locate(token)
        set_words(docs[passage][index], words)
    data: dict[str, dict[int, Any]] = {
        ROOT_LABEL: annotations.root_labels,
        HEAD_WORD: annotations.head_words,
    }
    if len(marks := annotations.words.marks):
        data[UNSEEN] = {i: batch.texts[batch.types[i]] for i in marks.tolist()}
    for column in annotations.columns:
        if column.attribute not in IDS:
            values = enumerate(column.to_list(batch))
            data[column.attribute] = {token: value for token, value in values if value != ""}
    if not any(data.values()):
        return
    offsets = token_array(docs, [IDX])[:, 0].tolist()
    for name, by_token in data.items():
        for token, value in by_token.items():
            docs[batch.locate(token)[0]].user_data[data_key(name, offsets[token])] = value
