"""From arrays of heads and labels to Docs."""

from collections.abc import Sequence
from typing import Any

import numpy
from numpy import ndarray
from spacy.attrs import DEP, HEAD, MORPH, POS, TAG
from spacy.tokens import Doc
from spacy.vocab import Vocab

from ..scorers.labels import Labels
from ..tasks import tagset as fields
from ..tasks.tagset import Tagset
from ..trees.tree import NO_HEAD
from ..words.batch import Words, token_array
from ..words.doc_arcs import start_values, write_arcs
from ..words.doc_data import FALLBACK, ROOT, USUAL_ROOT_LABEL, further_root_dep, set_token_data
from .decoding import Predictions


def annotate(
    docs: Sequence[Doc], predictions: Predictions, labels: Labels, tagset: Tagset, overwrite: bool
) -> None:
    words, lengths = predictions.encoded.words, predictions.encoded.lengths
    if not words.n_tokens:
        return
    vocabs = list({id(doc.vocab): doc.vocab for doc in docs}.values())
    firsts = numpy.cumsum([0, *lengths])[:-1]
    index = numpy.arange(len(words))
    heads = numpy.where(predictions.heads, firsts.repeat(lengths) + predictions.heads - 1, index)
    deps, root_labels = _deps(predictions, labels, vocabs)
    columns = {HEAD: words.spread(words.tokens[heads] - words.tokens), DEP: words.spread(deps)}
    starts = words.token_presets == 1
    starts[words.tokens[firsts[words.presets[firsts] != 1]]] = True
    if words.has_whitespace:
        _attach_whitespace(words, starts, columns[HEAD], columns[DEP], vocabs)
    if predictions.tags is not None and len(words):
        new = _tags(predictions.tags, tagset, vocabs)
        for (attr, values), old in zip(new.items(), token_array(docs, list(new)).T):
            values = words.spread(values)
            columns[attr] = numpy.where(values != 0 if overwrite else old == 0, values, old)
    attrs: list[Any] = list(columns)
    array = numpy.stack([column.view("uint64") for column in columns.values()], axis=1)
    start_array, edges = start_values(starts), words.doc_starts.tolist()
    for doc, first, end in zip(docs, edges, edges[1:]):
        if end > first:
            write_arcs(doc, attrs, array[first:end], start_array[first:end])
    confidence = [] if predictions.confidence is None else predictions.confidence.tolist()
    _set_data(docs, words, "root_label", root_labels)
    _set_data(docs, words, "head_confidence", dict(enumerate(confidence)))


def _hashes(vocabs: list[Vocab], names: Sequence[str], numbers: ndarray) -> ndarray:
    """The hash of each numbered name. The strings outlive any `nlp.memory_zone()`."""
    table = numpy.zeros(len(names), dtype="uint64")
    used = numpy.flatnonzero(numpy.bincount(numbers)).tolist()
    for vocab in vocabs:
        table[used] = [vocab.strings.add(names[i], allow_transient=False) for i in used]
    return table[numbers]


def _deps(
    predictions: Predictions, labels: Labels, vocabs: list[Vocab]
) -> tuple[ndarray, dict[int, str]]:
    numbers, names = predictions.labels.copy(), list(labels.deps)
    with_root_label = numpy.flatnonzero(labels.has_root_label[numbers]).tolist()
    root_labels = {word: labels.deprels[numbers[word]] for word in with_root_label}
    if fixed := predictions.encoded.fixed:
        for word in numpy.flatnonzero(fixed.heads != NO_HEAD).tolist():
            label, is_root = fixed.labels[word], predictions.heads[word] == 0
            if label or not is_root:
                root_labels.pop(word, None)
            if label and (fixed.is_further_root[word] or (is_root and label != USUAL_ROOT_LABEL)):
                root_labels[word], label = label, further_root_dep(label)
            if label and not is_root:
                numbers[word] = len(names)
                names.append(label)
    return _hashes(vocabs, names, numbers), root_labels


def _tags(best: ndarray, tagset: Tagset, vocabs: list[Vocab]) -> dict[Any, ndarray]:
    values, columns = [value for _, value in tagset.columns], {}
    for attr, name in ((POS, fields.POS), (TAG, fields.TAG)):
        if name in tagset.names:
            columns[attr] = _hashes(vocabs, values, best[:, tagset.names.index(name)])
    if tagset.features:
        bundles, which = tagset.morphs(best)
        for vocab in vocabs:
            keys = [vocab.morphology.add(bundle) for bundle in bundles]
        columns[MORPH] = numpy.array(keys, dtype="uint64")[which]
    return columns


def _attach_whitespace(
    words: Words, starts: ndarray, offsets: ndarray, deps: ndarray, vocabs: list[Vocab]
) -> None:
    """To the word before in its sentence, or else the word after.

    Where a sentence has no word, each token stands alone as far as the presets allow.
    """
    fallback, root = _hashes(vocabs, [FALLBACK, ROOT], numpy.arange(2))
    spaces = numpy.setdiff1d(numpy.arange(words.n_tokens), words.tokens, assume_unique=True)
    sentence = numpy.append(numpy.cumsum(starts), -1)
    padded = numpy.append(words.tokens, -1)
    place = numpy.searchsorted(words.tokens, spaces)
    before, after = padded[place - 1], padded[place]
    heads = numpy.where(sentence[before] == sentence[spaces], before, after)
    alone = sentence[heads] != sentence[spaces]
    starts[spaces[alone & (words.token_presets[spaces] == 0)]] = True
    last_start = numpy.maximum.accumulate(numpy.where(starts, numpy.arange(len(starts)), 0))
    offsets[spaces] = numpy.where(alone, last_start[spaces], heads) - spaces
    deps[spaces] = numpy.where(offsets[spaces] == 0, root, fallback)


def _set_data(docs: Sequence[Doc], words: Words, name: str, values: dict[int, Any]) -> None:
    by_doc: dict[int, dict[int, Any]] = {}
    tokens = words.tokens[list(values)]
    owners = numpy.searchsorted(words.doc_starts, tokens, side="right") - 1
    tokens = tokens - words.doc_starts[owners]
    for owner, token, value in zip(owners.tolist(), tokens.tolist(), values.values()):
        by_doc.setdefault(owner, {})[token] = value
    for i, doc in enumerate(docs):
        if doc.user_data or i in by_doc:
            set_token_data(doc, name, by_doc.get(i, {}))
