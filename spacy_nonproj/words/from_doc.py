from collections.abc import Iterator
from typing import Any

import numpy
from spacy.tokens import Doc, Token

from ..conll.chunks import Chunk, Layout
from ..conll.reader import read_chunk
from ..conll.sentence import Sentence
from ..trees.tree import MISSING, NO_HEAD, TO_ROOT, Tree
from .doc_arcs import DocArcs, read_arcs
from .doc_data import token_data
from .tags import feats_string, tag_values

ESCAPES = {" ": r"\s", "\t": r"\t", "\n": r"\n", "\r": r"\r"}


def from_doc(doc: Doc, name: str = "1") -> Iterator[Sentence]:
    """The Doc's sentences. Whitespace goes into MISC, and `name` begins each sent_id.

    A sentence that came from a file keeps its lines, but for what was changed in the Doc.
    """
    arcs, sources = read_arcs(doc), token_data(doc, "conll_source")
    starts = numpy.flatnonzero(arcs.starts).tolist()
    stored = {i: s for i, source in sources.items() if (s := _stored(doc, i, source))}
    inside = {i for first, s in stored.items() for i in range(first + 1, first + len(s.words))}
    ends = {first + len(sentence.words) for first, sentence in stored.items()}
    edges = sorted({*starts, *stored, *ends, len(doc)} - inside)
    count = 0
    for first, end in zip(edges, edges[1:]):
        sentence = stored.get(first)
        tokens = [token for token in doc[first:end] if sentence or not token.is_space]
        if tokens:
            count += 1
            sentence = sentence or new_sentence(tokens, f"{name}-{count}")
            _update(sentence, tokens, arcs)
            yield sentence


def _stored(doc: Doc, first: int, source: Any) -> Sentence | None:
    columns, text = source
    layout = Layout("conll", tuple(columns), is_mended=True)
    sentence = next(read_chunk(Chunk("", 1, text, layout)), None)
    if not isinstance(sentence, Sentence):
        return None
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
            ("XPOS", token.tag != tag, token.tag_),
            ("FEATS", token.morph.key != morph, feats_string(str(token.morph))),
        ):
            if changed and column in sentence.columns:
                row[sentence.columns.index(column)] = _one_field(value)


def sentence_tree(tokens: list[Token], arcs: DocArcs) -> Tree:
    """The arcs among some tokens, numbered from 1. A head that is not among them is passed over."""
    number = {token.i: word for word, token in enumerate(tokens, 1)}
    number |= {TO_ROOT: 0, NO_HEAD: MISSING}
    further, heads = set(arcs.further_roots), []
    for token in tokens:
        head, seen = TO_ROOT if token.i in further else int(arcs.heads[token.i]), set()
        while head not in number and head not in seen:
            seen.add(head)
            head = int(arcs.heads[head])
        heads.append(number.get(head, MISSING))
    return Tree(heads, [_one_field(arcs.labels[token.i], "") for token in tokens])


def new_sentence(tokens: list[Token], sent_id: str) -> Sentence:
    """Bare lines for tokens that are not whitespace, from which their text can be rebuilt."""
    doc, rows, text = tokens[0].doc, [], []
    for word, token in enumerate(tokens, 1):
        after, i = token.whitespace_, token.i + 1
        while i < len(doc) and doc[i].is_space:
            after, i = after + doc[i].text_with_ws, i + 1
        misc = (
            [] if after == " " else [f"SpacesAfter={_escape(after)}" if after else "SpaceAfter=No"]
        )
        if word == 1 and token.i and all(before.is_space for before in doc[: token.i]):
            misc.append(f"SpacesBefore={_escape(doc[: token.i].text_with_ws)}")
        rows.append([str(word), _one_field(token.text), *"_" * 7, "|".join(misc) or "_"])
        text.append(rows[-1][1] + (" " if after else ""))
    comments = [f"# sent_id = {sent_id}", f"# text = {''.join(text).rstrip(' ')}"]
    return Sentence([*comments, *rows], rows)


def _escape(whitespace: str) -> str:
    return "".join(ESCAPES.get(character, f"\\u{ord(character):04X}") for character in whitespace)


def _one_field(text: str, empty: str = "_") -> str:
    return text.replace("\t", " ").replace("\n", " ").replace("\r", " ") or empty
