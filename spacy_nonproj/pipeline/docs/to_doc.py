"""CoNLL sentences as a Doc."""

from collections.abc import Sequence
from itertools import accumulate

import numpy
from numpy import ndarray
from spacy.tokens import Doc
from spacy.vocab import Vocab

from ...formats.annotated import CONFIDENCE, FINE_TAG
from ...formats.conll.misc import read_confidence, spaces_after
from ...formats.conll.sentence import Sentence
from ...formats.conll.tag_columns import TAG_ATTRIBUTES, read_fine_tags, read_tags
from ...model.tasks import task_fields
from ...syntax.trees.arcs import Arcs, starts_of
from ...syntax.trees.tree import Tree
from .attributes import to_keys, write_values
from .conll_source import store_sentences
from .doc_arcs import start_values, write_arcs
from .user_data import ANCHOR, add_token_data


def to_doc(
    vocab: Vocab, pairs: Sequence[tuple[Sentence, Tree]], *, keep_source: bool = False
) -> Doc:
    """Return a Doc of the sentences' words, with their tags and trees.

    With `keep_source` it also has their confidence, and holds their lines, from which `from_doc`
    can give them back whole.
    """
    sentences = [sentence for sentence, _ in pairs]
    doc = words_to_doc(vocab, sentences)
    add_tags(doc, sentences)
    for field in task_fields():
        values = [x for sentence in sentences for x in sentence.misc_values(field.misc_key)]
        write_values(doc, field.attribute, values)
    add_trees(doc, [tree for _, tree in pairs])
    if keep_source:
        store_sentences(doc, sentences)
        confidence = enumerate(x for sentence in sentences for x in read_confidence(sentence))
        add_token_data(doc, CONFIDENCE, {i: x for i, x in confidence if x is not None})
    return doc


def words_to_doc(vocab: Vocab, sentences: Sequence[Sentence]) -> Doc:
    """Return a Doc with the sentences' words, spaces and starts, and nothing else."""
    doc = Doc(
        vocab,
        words=[form for sentence in sentences for form in sentence.column("FORM")],
        spaces=[space for sentence in sentences for space in spaces_after(sentence)],
    )
    starts = starts_of([len(sentence.words) for sentence in sentences])
    return doc.from_array(["SENT_START"], start_values(starts))


def tag_keys(vocab: Vocab, sentences: Sequence[Sentence]) -> ndarray:
    """Return spaCy's integers for the sentences' TAG_ATTRIBUTES, in shape (words, attributes)."""
    columns = zip(*(row for sentence in sentences for row in read_tags(sentence)))
    return numpy.column_stack([to_keys(vocab, *pair) for pair in zip(TAG_ATTRIBUTES, columns)])


def add_tags(doc: Doc, sentences: Sequence[Sentence]) -> None:
    """Give a Doc of the sentences' words their lemmas, tags and features."""
    doc.from_array(list(TAG_ATTRIBUTES), tag_keys(doc.vocab, sentences))
    write_values(doc, FINE_TAG, read_fine_tags(sentences))


def add_trees(doc: Doc, trees: Sequence[Tree]) -> None:
    """Give a Doc of the trees' words their arcs, and any anchors."""
    write_arcs(doc, Arcs.of_trees(trees))
    for first, tree in zip(accumulate((len(tree.heads) for tree in trees), initial=0), trees):
        if tree.anchors:
            arcs = enumerate(zip(tree.anchors.heads, tree.anchors.labels), 1)
            anchors = {first + i - 1: (head - i if head else 0, label) for i, (head, label) in arcs}
            add_token_data(doc, ANCHOR, anchors)
