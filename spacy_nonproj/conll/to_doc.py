from collections.abc import Sequence
from typing import Any

import numpy
from spacy.tokens import Doc
from spacy.vocab import Vocab

from ..trees.tree import MISSING, Tree
from .doc_arcs import start_values, write_arcs
from .doc_data import ROOT, USUAL_ROOT_LABEL, further_root_dep, set_token_data
from .sentence import Sentence
from .tags import TAG_ATTRS, tag_values


def to_doc(
    vocab: Vocab, sentences: Sequence[tuple[Sentence, Tree]], *, keep_source: bool = False
) -> Doc:
    """A Doc of the sentences' words. With `keep_source` it holds all that is needed to go back."""
    forms = [form for sentence, _ in sentences for form in sentence.column("FORM")]
    spaces = [space for sentence, _ in sentences for space in spaces_after(sentence)]
    doc = Doc(vocab, words=forms, spaces=spaces)
    rows: list[tuple[int, ...]] = []
    starts = numpy.zeros(len(doc), dtype=bool)
    data: dict[str, dict[int, Any]] = {"root_label": {}, "anchor": {}, "conll_source": {}}
    for sentence, tree in sentences:
        first = len(rows)
        starts[first] = True
        root = tree.heads.index(0) + 1 if 0 in tree.heads else 0
        arcs = zip(tree.heads, tree.labels, tag_values(vocab, sentence))
        for word, (head, label, tags) in enumerate(arcs, 1):
            if head == 0 and (word != root or label != USUAL_ROOT_LABEL):
                data["root_label"][len(rows)] = label
            if head == 0:
                head, label = root, ROOT if word == root else further_root_dep(label)
            elif head == MISSING:
                head, label = word, ""
            rows.append(((head - word) % 2**64, vocab.strings.add(label), *tags))
        if tree.anchors:
            for i, (head, label) in enumerate(zip(tree.anchors.heads, tree.anchors.labels)):
                data["anchor"][first + i] = (head and head - 1 - i, label)
        if keep_source:
            data["conll_source"][first] = (sentence.columns, str(sentence))
    array = numpy.array(rows, dtype="uint64")
    write_arcs(doc, ["HEAD", "DEP", *TAG_ATTRS], array, start_values(starts))
    for name, values in data.items():
        set_token_data(doc, name, values)
    return doc


def spaces_after(sentence: Sentence) -> list[bool]:
    """The words of a multiword token are written apart."""
    if "MISC" not in sentence.columns:
        return [True] * len(sentence.words)
    spaces = ["SpaceAfter=No" not in misc for misc in sentence.column("MISC")]
    for last, row in sentence.ranges().values():
        spaces[last - 1] = "SpaceAfter=No" not in row[sentence.columns.index("MISC")]
    return spaces


def merge_multiword_tokens(sentence: Sentence, tree: Tree) -> tuple[Sentence, Tree]:
    """Each multiword token as one word, with the arc and tags of its word nearest the root."""
    ranges = sentence.ranges()
    if not ranges:
        return sentence, tree

    def depth(word: int) -> int:
        steps = 0
        while word > 0:
            word, steps = tree.heads[word - 1], steps + 1
        return steps

    number, kept, rows = {0: 0, MISSING: MISSING}, [], []
    for first in range(1, len(sentence.words) + 1):
        if first not in number:
            last, token = ranges.get(first, (first, sentence.words[first - 1]))
            parts = range(first, last + 1)
            kept.append(min(parts, key=depth) if last > first else first)
            number.update(dict.fromkeys(parts, len(kept)))
            fields = zip(sentence.columns, token, sentence.words[kept[-1] - 1])
            rows.append([own if name in ("FORM", "MISC") else part for name, own, part in fields])
    merged = Sentence(list(rows), rows, sentence.columns, sentence.source, sentence.first_line)
    heads = [number[tree.heads[word - 1]] for word in kept]
    return merged, Tree(heads, [tree.labels[word - 1] for word in kept])
