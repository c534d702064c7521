"""From a batch's predictions to its Docs."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import partial
from itertools import accumulate
from typing import Any

import numpy
from numpy import ndarray
from spacy.attrs import DEP, HEAD, IDS, IDX
from spacy.tokens import Doc
from spacy.vocab import Vocab

from ...pipeline.docs.arcs import start_values, write_arcs
from ...pipeline.docs.arrays import token_array
from ...pipeline.docs.user_data import (
    FALLBACK,
    HEAD_WORD,
    ROOT,
    USUAL_ROOT_LABEL,
    WORDS,
    data_key,
    further_root_dep,
    remove_token_data,
)
from ...syntax.trees.tree import MISSING
from ..lookup import write_keys
from ..parser import Parser
from ..scorers.labels import Labels
from ..tasks.task import Column
from ..words import Words
from .contractions import describe_words, top_words
from .hidden import hidden_heads, mark_label, token_starts
from .prediction import Predictions

# The extensions whose old values go when a Doc is parsed again.
REPLACED = ("root_label", "head_confidence", HEAD_WORD)


def annotate(docs: Sequence[Doc], predictions: Predictions, parser: Parser) -> None:
    """Writes each Doc's arcs, sentence starts, and the columns of the word tasks."""
    words, lengths = predictions.encoded.words, predictions.encoded.lengths
    if not words.n_tokens:
        return
    firsts = numpy.array([0, *accumulate(lengths)][:-1], dtype=int).repeat(lengths)
    index = numpy.arange(len(words))
    heads = numpy.where(predictions.heads, firsts + predictions.heads - 1, index)
    names, numbers, root_labels = _deps(predictions, parser.labels)
    # The words that tokens stand for, and those tokens.
    tops = top_words(words, heads) if words.contractions else index
    tokens, starts = words.tokens[tops], token_starts(words, lengths)

    columns = [c for c in predictions.columns if c.attribute in IDS]
    attrs: list[Any] = [HEAD, DEP, *(IDS[column.attribute] for column in columns)]
    array = numpy.zeros((words.n_tokens, len(attrs)), dtype="uint64")
    offsets = array[:, 0].view("int64")
    offsets[tokens] = words.tokens[heads[tops]] - tokens
    columns.insert(0, Column("DEP", names, numbers, FALLBACK, mark_label(parser)))
    for values, column in zip(array.T[1:], columns):
        _fill(values, column, words, tops)
    if words.has_hidden:
        hidden, hosts = hidden_heads(words, starts)
        offsets[hidden] = hosts - hidden
        array[hidden[hosts == hidden], 1] = words.vocabs[0].strings.add(ROOT)
    if len(attrs) > 2:
        old, new = words.attributes(attrs[2:]), array[:, 2:]
        numpy.copyto(new, old, where=new == 0 if parser.settings.overwrite else old != 0)
    start_array = start_values(starts)
    for doc, first, end in zip(docs, words.doc_starts, words.doc_starts[1:]):
        if end > first:
            write_arcs(doc, attrs, array[first:end], start_array[first:end])
        if doc.user_data:
            remove_token_data(doc, REPLACED)

    data: dict[str, dict[int, Any]] = {}
    if root_labels:
        own = set(tops.tolist())
        data["root_label"] = {int(words.tokens[w]): x for w, x in root_labels.items() if w in own}
    if predictions.confidence is not None:
        data["head_confidence"] = dict(zip(tokens.tolist(), predictions.confidence[tops].tolist()))
        if words.has_hidden:  # A rule attaches these marks, so there is no doubt to report.
            data["head_confidence"] |= dict.fromkeys(words.marks.tolist(), 1.0)
    for column in predictions.columns:
        if column.attribute not in IDS:
            found = [column.values[i] for i in column.which[tops].tolist()]
            data[column.attribute] = dict(zip(tokens.tolist(), found))
    if words.contractions:
        deps = [names[number] for number in numbers.tolist()]
        data[WORDS], data[HEAD_WORD] = describe_words(
            words, heads, tops, deps, predictions.columns, predictions.confidence
        )
    if data:
        _set_data(docs, words, data)


def _fill(values: ndarray, column: Column, words: Words, tops: ndarray) -> None:
    """Sets each token's value, as a key in the string store."""
    which = column.which if len(tops) == len(words) else column.which[tops]
    own = values if words.is_tokens else numpy.empty(len(tops), dtype="uint64")
    for vocab in words.vocabs:
        key_of = _key_maker(vocab, column.attribute)
        write_keys(own, which, column.values, key_of)
        if words.has_hidden:
            for tokens, value in ((words.is_space, column.whitespace), (words.marks, column.mark)):
                values[tokens] = key_of(value) if value else 0
    if not words.is_tokens:
        values[words.tokens[tops]] = own
    if column.mark is None:
        numpy.copyto(values, words.orths, where=values == 0)


def _key_maker(vocab: Vocab, attribute: str) -> Callable[[str], int]:
    """Labels and tags outlive any `nlp.memory_zone()`. Lemmas, like words, do not."""
    if attribute == "MORPH":
        return vocab.morphology.add
    return (
        vocab.strings.add
        if attribute == "LEMMA"
        else partial(vocab.strings.add, allow_transient=False)
    )


def _deps(predictions: Predictions, labels: Labels) -> tuple[list[str], ndarray, dict[int, str]]:
    """The names of the labels, each word's place among them, and any root labels by word."""
    numbers, names = predictions.labels.copy(), list(labels.deps)
    with_root_label = labels.has_root_label[numbers].nonzero()[0].tolist()
    root_labels = {word: labels.deprels[numbers[word]] for word in with_root_label}
    if fixed := predictions.encoded.fixed:
        for word in numpy.flatnonzero(fixed.heads != MISSING).tolist():
            label, is_root = fixed.labels[word], predictions.heads[word] == 0
            if label or not is_root:
                root_labels.pop(word, None)
            if label and (fixed.is_further_root[word] or (is_root and label != USUAL_ROOT_LABEL)):
                root_labels[word], label = label, further_root_dep(label)
            if label and not is_root:
                numbers[word] = len(names)
                names.append(label)
    return names, numbers, root_labels


def _set_data(docs: Sequence[Doc], words: Words, data: dict[str, dict[int, Any]]) -> None:
    offsets = token_array(docs, [IDX])[:, 0].tolist()
    for name, values in data.items():
        for token, value in values.items():
            doc = docs[bisect_right(words.doc_starts, token) - 1]
            doc.user_data[data_key(name, offsets[token])] = value
