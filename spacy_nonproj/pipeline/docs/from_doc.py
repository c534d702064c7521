"""A Doc as CoNLL sentences."""

from collections.abc import Iterator
from typing import Any

import numpy
from spacy.tokens import Doc, Token

from ...formats.chunks import Chunk, Layout
from ...formats.conll.new_sentences import DocRows, one_field
from ...formats.conll.reader import read_chunk
from ...formats.conll.sentence import COLUMNS, Dialect, Sentence, is_number
from ...formats.conll.tags import feats_string, tag_values
from ...syntax.trees.tree import MISSING, TO_ROOT, Tree
from .arcs import DocArcs, read_arcs
from .user_data import token_data


def from_doc(doc: Doc, name: str = "1", is_exact: bool = False) -> Iterator[Sentence]:
    """The Doc's sentences. Whitespace goes into MISC, and `name` begins each sent_id.

    A sentence that came from a file keeps its lines, but for what was changed in the Doc.
    If the text `is_exact`, a Doc that ends with no whitespace says so.
    """
    arcs, sources = read_arcs(doc), token_data(doc, "conll_source")
    starts = numpy.flatnonzero(arcs.starts).tolist()
    stored = {i: s for i, source in sources.items() if (s := _stored(doc, i, source))}
    inside = {i for first, s in stored.items() for i in range(first + 1, first + len(s.words))}
    ends = {first + len(sentence.words) for first, sentence in stored.items()}
    edges = sorted({*starts, *stored, *ends, len(doc)} - inside)
    count, rows = 0, None
    for first, end in zip(edges, edges[1:]):
        if sentence := stored.get(first):
            _update(sentence, list(doc[first:end]), arcs)
        else:
            rows = rows or DocRows(doc, arcs, is_exact)
            sentence = rows.sentence(first, end, f"{name}-{count + 1}")
        if sentence.words:
            count += 1
            yield sentence


def _stored(doc: Doc, first: int, source: Any) -> Sentence | None:
    columns, text, *about_file = source
    layout = Layout("conll", tuple(columns), is_mended=True)
    sentence = next(read_chunk(Chunk("", 1, text, layout)), None)
    if not isinstance(sentence, Sentence):
        return None
    if about_file:
        sentence.dialect, sentence.has_universal_tags = Dialect(about_file[0]), about_file[1]
    elif sentence.columns not in (COLUMNS, COLUMNS[:6], COLUMNS[:8]):  # as format 1 stored it
        sentence.dialect = Dialect.PLUS
    elif sentence.columns != COLUMNS or any(map(is_number, sentence.column("DEPS"))):
        sentence.dialect = Dialect.CONLLX
    forms = sentence.column("FORM")
    return sentence if forms == [t.text for t in doc[first : first + len(forms)]] else None


def _update(sentence: Sentence, tokens: list[Token], arcs: DocArcs) -> None:
    tree, old = sentence_tree(tokens, arcs), sentence.tree()
    # A Doc cannot hold a label with no head.
    labels = [
        before if head == MISSING else label
        for head, label, before in zip(tree.heads, tree.labels, old.labels)
    ]
    if (tree.heads, labels) != old[:2]:
        sentence.set_tree(tree.heads, labels)
    before = tag_values(tokens[0].vocab, sentence)
    for token, row, (lemma, pos, tag, morph) in zip(tokens, sentence.words, before):
        for column, changed, value in (
            ("LEMMA", token.lemma != lemma, token.lemma_),
            ("UPOS", token.pos != pos, token.pos_),
            ("XPOS" if sentence.has_universal_tags else "UPOS", token.tag != tag, token.tag_),
            ("FEATS", token.morph.key != morph, feats_string(str(token.morph))),
        ):
            if changed and column in sentence.columns:
                row[sentence.columns.index(column)] = one_field(value)


def sentence_tree(tokens: list[Token], arcs: DocArcs) -> Tree:
    """The arcs among some tokens, numbered from 1. A head that is not among them is passed over."""
    number = {token.i: word for word, token in enumerate(tokens, 1)}
    number |= {TO_ROOT: 0, MISSING: MISSING}
    further, heads = set(arcs.further_roots), []
    for token in tokens:
        head, seen = TO_ROOT if token.i in further else int(arcs.heads[token.i]), set()
        while head not in number and head not in seen:
            seen.add(head)
            head = int(arcs.heads[head])
        heads.append(number.get(head, MISSING))
    return Tree(heads, [one_field(arcs.labels[token.i], "") for token in tokens])
