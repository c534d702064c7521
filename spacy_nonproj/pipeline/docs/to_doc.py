from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy
from numpy import ndarray
from spacy.tokens import Doc
from spacy.vocab import Vocab

from ...formats.conll.sentence import Sentence
from ...formats.conll.tags import TAG_ATTRS, tag_values
from ...syntax.trees.tree import MISSING, Tree
from .arcs import start_values, write_arcs
from .user_data import FINE_TAG, ROOT, USUAL_ROOT_LABEL, further_root_dep, set_token_data

NO_SPACE = "SpaceAfter=No"


def to_doc(
    vocab: Vocab,
    sentences: Sequence[tuple[Sentence, Tree]],
    *,
    keep_source: bool = False,
) -> Doc:
    """A Doc of the sentences' words. With `keep_source` it holds all that is needed to go back."""
    doc = words_to_doc(vocab, [sentence for sentence, _ in sentences])
    add_tags(doc, [sentence for sentence, _ in sentences])
    add_arcs(doc, [tree for _, tree in sentences])
    if keep_source:
        firsts = accumulate((len(sentence.words) for sentence, _ in sentences), initial=0)
        sources = [(s.columns, str(s), s.dialect.value, s.has_universal_tags) for s, _ in sentences]
        set_token_data(doc, "conll_source", dict(zip(firsts, sources)))
    return doc


def words_to_doc(vocab: Vocab, sentences: Sequence[Sentence], spaces: bool = True) -> Doc:
    """Words and sentence starts, and nothing else. Without `spaces`, each word has one."""
    doc = Doc(
        vocab,
        words=[form for sentence in sentences for form in sentence.column("FORM")],
        spaces=[space for s in sentences for space in spaces_after(s)] if spaces else None,
    )
    starts = _starts([len(sentence.words) for sentence in sentences])
    return doc.from_array(["SENT_START"], starts)


def _starts(lengths: list[int]) -> ndarray:
    starts = numpy.zeros(sum(lengths), dtype=bool)
    starts[numpy.cumsum(lengths) - lengths] = True
    return start_values(starts)


def add_tags(doc: Doc, sentences: Sequence[Sentence]) -> None:
    rows = [row for sentence in sentences for row in tag_values(doc.vocab, sentence)]
    doc.from_array(TAG_ATTRS, numpy.array(rows, dtype="uint64"))
    if not all(sentence.has_universal_tags for sentence in sentences):
        tags = enumerate(tag for sentence in sentences for tag in sentence.column("XPOS"))
        set_token_data(doc, FINE_TAG, {i: tag for i, tag in tags if tag != "_"})


def add_arcs(doc: Doc, trees: Sequence[Tree]) -> None:
    rows: list[tuple[int, int]] = []
    data: dict[str, dict[int, Any]] = {"root_label": {}, "anchor": {}}
    for tree in trees:
        first = len(rows)
        root = tree.heads.index(0) + 1 if 0 in tree.heads else 0
        for word, (head, label) in enumerate(zip(tree.heads, tree.labels), 1):
            if head == 0 and (word != root or label != USUAL_ROOT_LABEL):
                data["root_label"][len(rows)] = label
            if head == 0:
                head, label = root, ROOT if word == root else further_root_dep(label)
            elif head == MISSING:
                head, label = word, ""
            rows.append(((head - word) % 2**64, doc.vocab.strings.add(label)))
        if tree.anchors:
            for i, (head, label) in enumerate(zip(tree.anchors.heads, tree.anchors.labels)):
                data["anchor"][first + i] = (head and head - 1 - i, label)
    starts = _starts([len(tree.heads) for tree in trees])
    write_arcs(doc, ["HEAD", "DEP"], numpy.array(rows, dtype="uint64"), starts)
    for name, values in data.items():
        set_token_data(doc, name, values)


def spaces_after(sentence: Sentence) -> list[bool]:
    """The words of a multiword token are written apart."""
    spaces = [not sentence.has_misc(row, NO_SPACE) for row in sentence.words]
    for last, row in sentence.ranges().values():
        spaces[last - 1] = not sentence.has_misc(row, NO_SPACE)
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
    merged = replace(sentence, lines=list(rows), words=rows)
    heads = [number[tree.heads[word - 1]] for word in kept]
    return merged, Tree(heads, [tree.labels[word - 1] for word in kept])
