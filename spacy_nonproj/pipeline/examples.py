"""The way in from spaCy's Examples to the model's gold words. Whatever they lack is masked."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy
from numpy import ndarray
from spacy.tokens import Doc
from spacy.training import Example

from ..errors import InputError
from ..formats.conll.sentence import describe_cycle
from ..model.batch import STARTS
from ..model.gold import GoldBatch, GoldSentence
from ..model.layers.threads import random_generator
from ..model.words import Words
from ..syntax.trees.arcs import lengths_of
from ..syntax.trees.structure import find_cycle
from ..syntax.trees.tree import MAX_WORDS, MISSING, Tree
from ..text.characters import STOPS
from ..text.spelling import Spelling
from .docs.attributes import read_values
from .docs.doc_arcs import read_arcs
from .docs.doc_batch import DocBatch
from .docs.example_alignment import UNALIGNED, align, nearest
from .docs.multiword_tokens import read_contractions
from .docs.user_data import ANCHOR, SOURCE, TAUGHT, token_data

TOKENS_QUOTED = 12
# In training, about so many sentences lose their full stop for each that has none, up to a share.
DROPPED_PER_UNMARKED = 2
MOST_DROPPED = 0.3


def main_examples(examples: Iterable[Example]) -> list[Example]:
    """Return the examples of the main treebank, whose spelling and conventions the output keeps."""
    return [example for example in examples if not _is_foreign(example.reference)]


def _is_foreign(reference: Doc) -> bool:
    """Whether a gold Doc is from another treebank than the main one, or from a teacher."""
    return any(map(reference.user_data.get, (SOURCE, TAUGHT)))


def word_counts(examples: Iterable[Example]) -> Counter[str]:
    """Count the gold words and the words of the gold contractions."""
    counts = Counter[str]()
    for doc in (example.reference for example in examples):
        counts.update(token.text for token in doc if not token.is_space)
        counts.update(word["form"] for words in read_contractions(doc).values() for word in words)
    return counts


class ExampleBatch(GoldBatch):
    """The words of some Examples' predicted Docs, with what the references say about them."""

    def __init__(
        self, examples: Sequence[Example], spelling: Spelling, drops_stops: bool = False
    ) -> None:
        """With `drops_stops`, some sentences lose their full stop, as `_stops_to_drop` says."""
        batch = DocBatch([example.predicted for example in examples])
        if drops_stops:
            batch.is_space[_stops_to_drop(examples, batch)] = True
        self.words = words = Words(batch, spelling)
        self.spelling = spelling
        self.sentences = []
        self.rivals = {}
        self.starts, self.starts_known = numpy.zeros((2, len(words)), dtype=bool)
        self._references = [example.reference for example in examples]
        self._values: dict[str, list[str]] = {}
        # For each word, its token's index among those of all the references, or UNALIGNED.
        self._aligned = numpy.full(len(words), UNALIGNED)
        edges = words.passage_edges()
        n_before = 0
        for example, offset, first, end in zip(
            examples, words.batch.passage_starts, edges, edges[1:]
        ):
            if end > first:
                tokens = words.tokens[first:end] - offset
                aligned = align(example)[tokens]
                self._add_sentences(example, tokens, aligned, first)
                # Rivals go by the numbers of words, so they need the very words of the teacher.
                if numpy.array_equal(aligned, numpy.arange(len(example.reference))):
                    firsts = first + numpy.flatnonzero(self.starts[first:end])
                    taught = example.reference.user_data.get(TAUGHT, ())
                    self.rivals.update(zip(firsts.tolist(), taught))
                self._aligned[first:end] = aligned + n_before * (aligned != UNALIGNED)
            n_before += len(example.reference)
        sources = [reference.user_data.get(SOURCE, 0) for reference in self._references]
        if any(sources):
            words.sources = numpy.repeat(sources, numpy.diff(edges))

    def values(self, attribute: str) -> list[str]:
        if attribute not in self._values:
            # As an index, UNALIGNED counts from the end.
            by_token = [*read_values(self._references, attribute), ""]
            self._values[attribute] = [by_token[token] for token in self._aligned.tolist()]
        return self._values[attribute]

    def describe_masked(self, with_tags: bool) -> str:
        """Return a message that counts the words that lack something, or '' if none does."""
        arcs = [arc for tree, _ in self.sentences for arc in zip(tree.heads, tree.labels)]
        n_unaligned = int((self._aligned == UNALIGNED).sum())
        n_untagged = sum(not any(tags) for tags in zip(self.values("POS"), self.values("TAG")))
        counts = {
            "split differently by the tokenizer": n_unaligned,
            "with no head": sum(head == MISSING for head, _ in arcs) - n_unaligned,
            "with no label": sum(head != MISSING and not label for head, label in arcs),
            "with no tag": n_untagged - n_unaligned if with_tags else 0,
        }
        found = ", ".join(f"{count:,} {cause}" for cause, count in counts.items() if count)
        return found and f"masked, of {len(arcs):,} words: {found}."

    def _add_sentences(
        self, example: Example, tokens: ndarray, aligned: ndarray, first_word: int
    ) -> None:
        """Add one Example's gold sentences.

        For each of its words, `tokens` has the predicted token, and `aligned` the reference token.
        """
        reference = example.reference
        arcs = read_arcs(reference)
        place = slice(first_word, first_word + len(tokens))
        sentence_of = numpy.cumsum(arcs.starts)[nearest(example, tokens, aligned)]
        self.starts[place] = numpy.append(True, sentence_of[1:] != sentence_of[:-1])
        self.starts_known[place] = reference.has_annotation("SENT_START")

        whole = Tree([*arcs.heads.tolist(), MISSING], arcs.labels())
        further_roots = set(arcs.further_roots())
        anchors = token_data(reference, ANCHOR)
        first = 0
        for length in lengths_of(self.starts[place]):
            own = aligned[first : first + length].tolist()
            tree, roots = _gold_sentence(whole, own)
            roots |= {word for word, token in enumerate(own, 1) if token in further_roots}
            self._check(tree, first_word + first)
            if anchors and MISSING not in tree.heads:
                tree = tree._replace(anchors=_anchor_tree(list(map(anchors.get, own)), tree, roots))
            self.sentences.append(GoldSentence(tree, roots))
            first += length

    def _check(self, tree: Tree, first_word: int) -> None:
        """Refuse a gold sentence that has a cycle or is too long, and quote its beginning."""
        cycle = find_cycle(tree.heads)
        if cycle or len(tree.heads) > MAX_WORDS:
            cause = describe_cycle(cycle) if cycle else f"there are over {MAX_WORDS:,} words"
            first_token = int(self.words.tokens[first_word])
            opening = self.words.batch.excerpt(first_token, min(TOKENS_QUOTED, len(tree.heads)))
            raise InputError(f"In the gold sentence that begins {opening!r}, {cause}.")


def _stops_to_drop(examples: Sequence[Example], batch: DocBatch) -> list[int]:
    """Draw the full stops that one training step hides, so that sentences look like headings.

    A boundary with no mark is the hardest, and a treebank has few. The more of its sentences end in
    a word, the more of the others are made to.
    """
    lasts = []
    for example, first in zip(examples, batch.passage_starts):
        reference = example.reference
        if len(reference) == len(example.predicted) and not _is_foreign(reference):
            starts = numpy.flatnonzero(reference.to_array("SENT_START") == STARTS)
            lasts += (first + numpy.append(starts[1:], len(reference)) - 1)[: len(starts)].tolist()
    texts = [batch.texts[batch.types[token]] for token in lasts]
    share = DROPPED_PER_UNMARKED * sum(map(str.isalnum, texts)) / max(1, len(texts))
    draws = random_generator().random(len(lasts)).tolist()
    return [
        i
        for i, text, draw in zip(lasts, texts, draws)
        if text in STOPS and draw < min(share, MOST_DROPPED)
    ]


def _gold_sentence(whole: Tree, tokens: list[int]) -> GoldSentence:
    """Return the arcs among a sentence's words, given by their `tokens` in the reference.

    `whole` has the reference's arcs, and one more head that is MISSING, for UNALIGNED to index. A
    head that is not among the words is MISSING too.
    """
    numbers = {token + 1: word for word, token in enumerate(tokens, 1) if token != UNALIGNED}
    numbers[0] = 0
    heads = [numbers.get(whole.heads[token], MISSING) for token in tokens]
    labels = [whole.labels[token] if head != MISSING else "" for token, head in zip(tokens, heads)]
    roots = [word for word, head in enumerate(heads, 1) if head == 0]
    for word in roots[1:]:
        heads[word - 1] = roots[0]
    return GoldSentence(Tree(heads, labels), frozenset(roots[1:]))


def _anchor_tree(anchors: list[Any], tree: Tree, further_roots: frozenset[int]) -> Tree | None:
    """Return the tree of the words' values of ANCHOR, if that is whole and has the tree's roots."""
    if None in anchors:
        return None
    heads = []
    labels = []
    for word, (offset, label) in enumerate(anchors, 1):
        is_root = word in further_roots or tree.heads[word - 1] == 0
        if is_root != (offset == 0) or not 1 <= word + offset <= len(anchors):
            return None
        heads.append(tree.heads[word - 1] if is_root else word + offset)
        labels.append(label if label and not is_root else tree.labels[word - 1])
    return None if find_cycle(heads) else Tree(heads, labels)
