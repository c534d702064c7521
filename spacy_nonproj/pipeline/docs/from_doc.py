"""A Doc as CoNLL sentences."""

from collections.abc import Iterator
from typing import Any

from spacy.tokens import Doc

from ...formats.annotated import CONFIDENCE, FINE_TAG, AnnotatedText
from ...formats.conll.misc import add_confidence, read_confidence
from ...formats.conll.new_sentences import SentenceMaker
from ...formats.conll.sentence import Dialect, Sentence
from ...formats.conll.tag_columns import TAG_ATTRIBUTES, feats_string
from ...formats.conll.writing_loops import one_field
from ...model.tasks import fields_in, task_fields
from ...syntax.trees.arcs import part_of
from ...syntax.trees.tree import MISSING, Tree
from .arrays import token_array
from .attributes import read_values
from .conll_source import stored_sentences
from .doc_arcs import read_arcs
from .multiword_tokens import read_contractions
from .read_as import read_as_notes
from .source_upgrade import upgrade_source
from .to_doc import tag_keys
from .user_data import HEAD_WORD, PIECES, token_data


def annotated_text(doc: Doc) -> AnnotatedText:
    """Return all that CoNLL-U can say about a Doc, as plain lists."""
    is_space, has_space = token_array([doc], ["IS_SPACE", "SPACY"]).astype(bool).T.tolist()
    names = [*TAG_ATTRIBUTES, FINE_TAG, CONFIDENCE, *(field.attribute for field in task_fields())]
    return AnnotatedText(
        texts=read_values([doc], "ORTH"),
        passages=[range(len(doc))],
        is_space=is_space,
        has_space=has_space,
        arcs=read_arcs(doc),
        values={name: read_values([doc], name) for name in names},
        pieces=token_data(doc, PIECES),
        contractions=read_contractions(doc),
        head_words=token_data(doc, HEAD_WORD),
        read_as=read_as_notes(doc),
    )


def from_doc(doc: Doc, name: str = "1") -> Iterator[Sentence]:
    """Yield a Doc's sentences. `name` begins the sent_id of each that came from no file.

    A sentence that came from a file keeps its lines, but for what was changed in the Doc.
    """
    text = annotated_text(doc)
    text.arcs.join_roots()
    maker = SentenceMaker(text, is_exact=False)
    upgrade_source(doc)
    stored = stored_sentences(doc)
    spans = [range(first, first + len(sentence.words)) for first, sentence in stored.items()]
    edges = {edge for span in (*text.arcs.sentences(), *spans) for edge in (span.start, span.stop)}
    ordered = sorted(edges.difference(*(span[1:] for span in spans)))
    has_confidence = any(value != "" for value in text.values[CONFIDENCE])
    count = 0
    for tokens in map(range, ordered, ordered[1:]):
        if sentence := stored.get(tokens.start):
            tree = part_of(maker.tree, tokens)
            _update_confidence(sentence, tree, text.word_values(CONFIDENCE, tokens))
            _update_arcs(sentence, tree)
            _update_tags(sentence, doc, text, tokens)
            _update_fields(sentence, doc, text, tokens)
        elif words := maker.word_tokens(tokens):
            sentence = maker.sentence(words, f"{name}-{count + 1}")
            for field in fields_in(text):
                sentence.set_misc(field.misc_key, text.word_values(field.attribute, words))
            if has_confidence:
                add_confidence(sentence, text.word_values(CONFIDENCE, words))
        if sentence:
            count += 1
            yield sentence


def _update_confidence(sentence: Sentence, tree: Tree, values: list[Any]) -> None:
    """Write the Doc's confidence into a stored sentence that still has its old arcs.

    A word that has none in the Doc keeps the file's, unless its head has changed.
    """
    if "MISC" not in sentence.columns or sentence.dialect is Dialect.CONLLX:
        return
    old = read_confidence(sentence)
    new = [
        value if isinstance(value, float) else before if head == old_head else None
        for value, before, head, old_head in zip(values, old, tree.heads, sentence.tree().heads)
    ]
    if new != old:
        add_confidence(sentence, new)


def _update_arcs(sentence: Sentence, tree: Tree) -> None:
    """Write the Doc's arcs into a stored sentence, if they have changed."""
    old = sentence.tree()
    # A Doc cannot hold a label with no head.
    labels = [
        before if head == MISSING else label and one_field(label)
        for head, label, before in zip(tree.heads, tree.labels, old.labels)
    ]
    if tree.heads != old.heads or labels != old.labels:
        sentence.set_tree(tree.heads, labels)


def _update_tags(sentence: Sentence, doc: Doc, text: AnnotatedText, tokens: range) -> None:
    """Write into a stored sentence each lemma, tag and bundle of features that has changed."""
    columns = ("LEMMA", "UPOS", "XPOS" if sentence.has_universal_tags else "UPOS", "FEATS")
    for token, row, keys in zip(tokens, sentence.words, tag_keys(doc.vocab, [sentence]).tolist()):
        for attribute, column, key in zip(TAG_ATTRIBUTES, columns, keys):
            value = text.values[attribute][token]
            if value != doc.vocab.strings[key] and column in sentence.columns:
                field = feats_string(value) if attribute == "MORPH" else value
                row[sentence.columns.index(column)] = one_field(field)


def _update_fields(sentence: Sentence, doc: Doc, text: AnnotatedText, tokens: range) -> None:
    """Write into a stored sentence's MISC the values of word tasks, if they have changed."""
    for field in fields_in(text):
        old = sentence.misc_values(field.misc_key)
        new = text.values[field.attribute][tokens.start : tokens.stop]
        if field.attribute == "NORM":  # A word that had none in the file shows its lexeme's.
            old = [value or doc[token].lex.norm_ for token, value in zip(tokens, old)]
        if new != old and "MISC" in sentence.columns:
            sentence.set_misc(field.misc_key, new)
