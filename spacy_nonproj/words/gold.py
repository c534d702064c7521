"""What an Example says about the words that the parser sees. Whatever it lacks is masked."""

from collections.abc import Sequence
from typing import Any

import numpy
from numpy import ndarray
from spacy.attrs import IS_SPACE, MORPH, ORTH, POS, TAG
from spacy.tokens import Doc
from spacy.training import Example

from ..conll.sentence import describe_cycle
from ..errors import InputError
from ..scorers.labels import FIRST_ROOT, FURTHER_ROOT
from ..systems.system import System
from ..trees.completion import complete
from ..trees.structure import find_cycle
from ..trees.tree import MAX_WORDS, MISSING, NO_HEAD, TO_ROOT, Tree
from .batch import run_lengths, token_array
from .doc_arcs import read_arcs
from .doc_data import token_data

UNALIGNED = -1


def align(example: Example) -> ndarray:
    """For each predicted token, the reference token with just the same text, or UNALIGNED."""
    predicted, reference = example.predicted, example.reference
    if numpy.array_equal(token_array([predicted], [ORTH]), token_array([reference], [ORTH])):
        return numpy.arange(len(predicted))
    aligned = numpy.full(len(predicted), UNALIGNED)
    x2y, y2x = example.alignment.x2y, example.alignment.y2x
    single = numpy.flatnonzero(x2y.lengths == 1)
    other = x2y.data.ravel()[(numpy.cumsum(x2y.lengths) - x2y.lengths)[single]]
    aligned[single] = numpy.where(y2x.lengths[other] == 1, other, UNALIGNED)
    return aligned


class GoldBatch:
    """By word, over all the Examples:

    starts: whether it starts a sentence; `starts_known` says whether the reference tells.
    tags: its POS, TAG and MORPH, with 0 for what is missing.

    `trees` has a tree for each sentence, with MISSING heads and empty labels.
    """

    def __init__(self, examples: Sequence[Example]) -> None:
        self.trees: list[Tree] = []
        self.n_unaligned = 0
        self._parts: list[tuple[ndarray, ndarray, ndarray]] = [
            (numpy.zeros(0, bool), numpy.zeros(0, bool), numpy.zeros((0, 3), "uint64"))
        ]
        for example in examples:
            self._add(example)
        columns: list[ndarray] = [numpy.concatenate(part) for part in zip(*self._parts)]
        self.starts, self.starts_known, self.tags = columns

    def describe_masked(self, with_tags: bool) -> str:
        arcs = [arc for tree in self.trees for arc in zip(tree.heads, tree.labels)]
        untagged = int((~self.tags[:, :2].any(axis=1)).sum()) - self.n_unaligned
        counts = {
            "split differently by the tokenizer": self.n_unaligned,
            "with no head": sum(head == MISSING for head, _ in arcs) - self.n_unaligned,
            "with no label": sum(head != MISSING and not label for head, label in arcs),
            "with no tag": untagged if with_tags else 0,
        }
        found = ", ".join(f"{count:,} {cause}" for cause, count in counts.items() if count)
        return found and f"masked, of {len(arcs):,} words: {found}."

    def _add(self, example: Example) -> None:
        reference = example.reference
        tokens = numpy.flatnonzero(token_array([example.predicted], [IS_SPACE])[:, 0] == 0)
        if not len(tokens):
            return
        arcs, aligned = read_arcs(reference), align(example)[tokens]
        usable = aligned != UNALIGNED
        self.n_unaligned += int((~usable).sum())
        # Two more places, which TO_ROOT and NO_HEAD index from the end.
        word_of = numpy.full(len(reference) + 2, NO_HEAD)
        word_of[aligned[usable]] = numpy.flatnonzero(usable)
        word_of[TO_ROOT] = TO_ROOT
        heads = numpy.where(usable, word_of[arcs.heads[aligned]], NO_HEAD).tolist()
        labels, further = arcs.labels, set(arcs.further_roots)
        for i in (*numpy.flatnonzero(arcs.heads == TO_ROOT).tolist(), *further):
            labels[i] = labels[i] and (FURTHER_ROOT if i in further else FIRST_ROOT) + labels[i]
        labels = [labels[i] if head != NO_HEAD else "" for i, head in zip(aligned.tolist(), heads)]

        sentence_of = numpy.cumsum(arcs.starts)[_nearest(example, tokens, aligned)]
        starts = numpy.diff(sentence_of, prepend=-1) != 0
        tags = token_array([reference], [POS, TAG, MORPH])[aligned]
        tags[~usable] = 0
        known = numpy.full(len(tokens), reference.has_annotation("SENT_START"))
        self._parts.append((starts, known, tags))

        anchors, first = token_data(reference, "anchor"), 0
        for n in run_lengths(starts).tolist():
            tree = _sentence_tree(heads[first : first + n], labels[first : first + n], first)
            _check(tree, example.predicted, int(tokens[first]))
            if anchors and MISSING not in tree.heads:
                own = [anchors.get(i) for i in aligned[first : first + n].tolist()]
                tree = tree._replace(anchors=_anchor_tree(own, tree))
            self.trees.append(tree)
            first += n


def _nearest(example: Example, tokens: ndarray, aligned: ndarray) -> ndarray:
    """The reference token in which each word begins, whether or not they are the same."""
    if (aligned != UNALIGNED).all():
        return aligned
    x2y = example.alignment.x2y
    firsts = numpy.minimum(numpy.cumsum(x2y.lengths) - x2y.lengths, len(x2y.data) - 1)
    return numpy.maximum.accumulate(x2y.data.ravel()[firsts[tokens]])


def _sentence_tree(heads: list[int], labels: list[str], first: int) -> Tree:
    end = first + len(heads)
    heads = [0 if h == TO_ROOT else h - first + 1 if first <= h < end else MISSING for h in heads]
    for word in [i for i, head in enumerate(heads) if head == 0][1:]:
        heads[word] = heads.index(0) + 1
        labels[word] = labels[word].replace(FIRST_ROOT, FURTHER_ROOT, 1)
    return Tree(heads, labels)


def _check(tree: Tree, doc: Doc, first_token: int) -> None:
    cycle = find_cycle(tree.heads)
    if cycle or len(tree.heads) > MAX_WORDS:
        cause = describe_cycle(cycle) if cycle else f"there are over {MAX_WORDS:,} words"
        opening = doc[first_token : first_token + min(12, len(tree.heads))].text
        raise InputError(f"In the gold sentence that begins {opening!r}, {cause}.")


def _anchor_tree(anchors: list[Any], tree: Tree) -> Tree | None:
    """The treebank's anchors, if they are whole and share the tree's roots."""
    if None in anchors:
        return None
    heads, labels = [], []
    for i, (offset, label) in enumerate(anchors):
        is_root = "\t" in tree.labels[i] or tree.heads[i] == 0
        if is_root != (offset == 0) or not 0 <= i + offset < len(anchors):
            return None
        heads.append(tree.heads[i] if is_root else i + 1 + offset)
        labels.append(tree.labels[i] if is_root else label or tree.labels[i])
    return None if find_cycle(heads) else Tree(heads, labels)


def encode(system: System, tree: Tree) -> list[Tree] | None:
    """The whole trees that the system should build, or None if the sentence has no arcs."""
    missing = tree.heads.count(MISSING)
    if missing == len(tree.heads):
        return None
    return system.encode(tree._replace(heads=complete(tree.heads)) if missing else tree)
