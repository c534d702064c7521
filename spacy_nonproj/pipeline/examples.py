"""What Examples say about the words that the parser sees. Whatever they lack is masked."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy
from numpy import ndarray
from spacy.tokens import Doc
from spacy.training import Example

from ..errors import InputError
from ..formats.conll.sentence import describe_cycle
from ..model.words import Words
from ..syntax.trees.structure import find_cycle
from ..syntax.trees.tree import MAX_WORDS, MISSING, TO_ROOT, Tree
from ..text.spelling import Spelling
from .docs.alignment import UNALIGNED, align, nearest
from .docs.arcs import read_arcs
from .docs.arrays import run_lengths, string_of, token_array, vocabs_of
from .docs.user_data import SOURCE, token_data

ATTRIBUTES = ("POS", "TAG", "MORPH", "LEMMA")


class GoldSentence(NamedTuple):
    """tree: with MISSING heads and empty labels where the reference does not tell.
    further_roots: the words, from 1, that the treebank attaches to the root beside the first.
    """

    tree: Tree
    further_roots: frozenset[int]


class GoldBatch:
    """words: those of the predicted Docs.
    sentences: the gold sentences, which divide those words.
    starts, starts_known: by word, whether it starts one, and whether the reference tells.
    """

    def __init__(self, examples: Sequence[Example], spelling: Spelling) -> None:
        self.words = words = Words([example.predicted for example in examples], spelling)
        self.spelling = spelling
        self.references = [example.reference for example in examples]
        self.sentences: list[GoldSentence] = []
        self.starts, self.starts_known = numpy.zeros((2, len(words)), dtype=bool)
        # By word, its token among all the references', or UNALIGNED.
        self._aligned = numpy.full(len(words), UNALIGNED)
        self._values: dict[str, list[str]] = {}
        edges, n_before = numpy.searchsorted(words.tokens, words.doc_starts).tolist(), 0
        for example, start, first, end in zip(examples, words.doc_starts, edges, edges[1:]):
            if end > first:
                aligned = self._add(example, words.tokens[first:end] - start, slice(first, end))
                self._aligned[first:end] = aligned + n_before * (aligned != UNALIGNED)
            n_before += len(example.reference)
        sources = [reference.user_data.get(SOURCE, 0) for reference in self.references]
        if any(sources):
            words.sources = numpy.repeat(sources, numpy.diff(edges))

    @cached_property
    def _attributes(self) -> ndarray:
        array = token_array(self.references, ATTRIBUTES)[self._aligned]
        array[self._aligned == UNALIGNED] = 0
        return array

    def values(self, attribute: str) -> list[str]:
        """By word, its value of one of ATTRIBUTES, or the empty string."""
        if attribute not in self._values:
            keys = self._attributes[:, ATTRIBUTES.index(attribute)].tolist()
            vocabs = vocabs_of(self.references)
            strings = {key: string_of(key, vocabs) for key in set(keys)}
            self._values[attribute] = [strings[key] for key in keys]
        return self._values[attribute]

    def extension_values(self, name: str) -> list[str]:
        """The same for a token extension."""
        found, first = dict[int, str](), 0
        for reference in self.references:
            found |= {first + i: value for i, value in token_data(reference, name).items()}
            first += len(reference)
        return [found.get(token, "") for token in self._aligned.tolist()]

    @cached_property
    def coarse_attribute(self) -> str:
        """Where the coarse tags are: in POS, or in TAG if most are not universal."""
        pos, tag = self._attributes[:, :2].T != 0
        return "TAG" if 2 * pos.sum() < (pos | tag).sum() else "POS"

    def describe_masked(self, with_tags: bool) -> str:
        arcs = [arc for tree, _ in self.sentences for arc in zip(tree.heads, tree.labels)]
        n_unaligned = int((self._aligned == UNALIGNED).sum())
        untagged = int((~self._attributes[:, :2].any(axis=1)).sum()) - n_unaligned
        counts = {
            "split differently by the tokenizer": n_unaligned,
            "with no head": sum(head == MISSING for head, _ in arcs) - n_unaligned,
            "with no label": sum(head != MISSING and not label for head, label in arcs),
            "with no tag": untagged if with_tags else 0,
        }
        found = ", ".join(f"{count:,} {cause}" for cause, count in counts.items() if count)
        return found and f"masked, of {len(arcs):,} words: {found}."

    def _add(self, example: Example, tokens: ndarray, place: slice) -> ndarray:
        reference = example.reference
        arcs, aligned = read_arcs(reference), align(example)[tokens]
        own_tokens, further = aligned.tolist(), set(arcs.further_roots)
        word_of = {token: word for word, token in enumerate(own_tokens) if token != UNALIGNED}
        word_of[TO_ROOT], token_heads = TO_ROOT, [*arcs.heads.tolist(), MISSING]
        heads = [word_of.get(token_heads[token], MISSING) for token in own_tokens]
        labels = [arcs.labels[i] if head != MISSING else "" for i, head in zip(own_tokens, heads)]

        sentence_of = numpy.cumsum(arcs.starts)[nearest(example, tokens, aligned)]
        starts = self.starts[place]
        starts[0], starts[1:] = True, sentence_of[1:] != sentence_of[:-1]
        self.starts_known[place] = reference.has_annotation("SENT_START")

        anchors, first = token_data(reference, "anchor"), 0
        for n in run_lengths(starts):
            own = slice(first, first + n)
            tree, roots = _sentence_tree(heads[own], labels[own], first)
            roots |= {word for word, token in enumerate(own_tokens[own], 1) if token in further}
            _check(tree, example.predicted, int(tokens[first]))
            if anchors and MISSING not in tree.heads:
                found = _anchor_tree([anchors.get(i) for i in own_tokens[own]], tree, roots)
                tree = tree._replace(anchors=found)
            self.sentences.append(GoldSentence(tree, roots))
            first += n
        return aligned


def _sentence_tree(heads: list[int], labels: list[str], first: int) -> GoldSentence:
    end = first + len(heads)
    heads = [0 if h == TO_ROOT else h - first + 1 if first <= h < end else MISSING for h in heads]
    roots = [word for word, head in enumerate(heads, 1) if head == 0]
    for word in roots[1:]:
        heads[word - 1] = roots[0]
    return GoldSentence(Tree(heads, labels), frozenset(roots[1:]))


def _check(tree: Tree, doc: Doc, first_token: int) -> None:
    cycle = find_cycle(tree.heads)
    if cycle or len(tree.heads) > MAX_WORDS:
        cause = describe_cycle(cycle) if cycle else f"there are over {MAX_WORDS:,} words"
        opening = doc[first_token : first_token + min(12, len(tree.heads))].text
        raise InputError(f"In the gold sentence that begins {opening!r}, {cause}.")


def _anchor_tree(anchors: list[Any], tree: Tree, further_roots: frozenset[int]) -> Tree | None:
    """The treebank's anchors, if they are whole and share the tree's roots."""
    if None in anchors:
        return None
    heads, labels = [], []
    for i, (offset, label) in enumerate(anchors):
        is_root = i + 1 in further_roots or tree.heads[i] == 0
        if is_root != (offset == 0) or not 0 <= i + offset < len(anchors):
            return None
        heads.append(tree.heads[i] if is_root else i + 1 + offset)
        labels.append(tree.labels[i] if is_root else label or tree.labels[i])
    return None if find_cycle(heads) else Tree(heads, labels)
