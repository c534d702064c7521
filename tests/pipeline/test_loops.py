"""A loop over a Doc reads each token only a few times, and still sees what was changed."""

import math
import random

import pytest
import spacy
from spacy.tokens import Doc

from spacy_nonproj.api import projectivize, read_docs, render, restore_sentences, sentence_comments
from spacy_nonproj.model.decoding import alternatives
from spacy_nonproj.pipeline.docs import sentence_tree

from ..pipelines import HEARING, TEST, make_nlp, sentence_doc
from ..small_trees import ancestors, random_tree

LOOPS = {
    "is_nonprojective": lambda doc: [token._.is_nonprojective for token in doc],
    "subtree_spans": lambda doc: [token._.subtree_spans for token in doc],
    "phrase_spans": lambda doc: [token._.phrase_spans for token in doc],
    "noun_chunks": lambda doc: [list(sentence.noun_chunks) for sentence in doc.sents],
    "render": lambda doc: [render(sentence) for sentence in doc.sents],
    "sentence_comments": lambda doc: [sentence_comments(sentence) for sentence in doc.sents],
}


def doc_of(heads):
    deps = ["nmod" if head else "ROOT" for head in heads]
    heads = [head - 1 if head else i for i, head in enumerate(heads)]
    return Doc(make_nlp().vocab, ["w"] * len(heads), heads=heads, deps=deps)


def subtree(token):
    return [each.i + 1 for span in token._.subtree_spans for each in span]


@pytest.mark.parametrize("name", LOOPS)
@pytest.mark.parametrize("is_one_sentence", [False, True])
def test_the_tokens_that_are_read_grow_with_the_doc(nlp, monkeypatch, name, is_one_sentence):
    doc = doc_of([0, 1, *range(1, 1999)]) if is_one_sentence else nlp(f"{HEARING} " * 200)
    counts = []
    read_tokens = sentence_tree.read_tokens

    def counting(doc, start, end):
        counts.append(end - start)
        return read_tokens(doc, start, end)

    monkeypatch.setattr(sentence_tree, "read_tokens", counting)
    LOOPS[name](doc)
    assert len(doc) <= sum(counts) < 20 * len(doc)


@pytest.mark.parametrize("size", [8, 300])
def test_an_edit_shows_in_the_next_answer(size):
    chance = random.Random(size)
    doc = doc_of(random_tree(chance, size))
    for _ in range(20):
        LOOPS["subtree_spans"](doc)
        heads = random_tree(chance, size)
        doc.from_array(["HEAD", "DEP"], doc_of(heads).to_array(["HEAD", "DEP"]))
        word = chance.randint(1, size)
        below = [x for x in range(1, size + 1) if word in (x, *ancestors(heads, x))]
        restore_sentences(doc)
        assert subtree(doc[word - 1]) == below


def test_an_edit_within_a_loop_over_a_long_sentence_shows():
    doc = doc_of([0, *[1] * 299])
    for token in doc[2:]:
        assert subtree(token) == [token.i + 1]
        if token.i == 200:
            doc[199].head = doc[201]
            assert subtree(doc[201]) == [200, 202]
            break


@pytest.mark.parametrize("lang", ["xx", "la", "en"])
def test_the_sentences_chunks_are_the_docs(lang):
    docs = list(read_docs(make_nlp(lang=lang).vocab, TEST))
    doc = Doc.from_docs(docs)
    chunks = [chunk for sentence in doc.sents for chunk in sentence.noun_chunks]
    assert chunks == list(doc.noun_chunks) and len(chunks) > len(docs)
    assert list(map(sentence_comments, doc.sents)) == list(map(sentence_comments, docs))


def test_a_span_that_has_other_rules_gets_spacys_answer():
    nlp = spacy.blank("xx")
    nlp.vocab.get_noun_chunks = lambda doc: [(0, 1, 0), (1, 3, 0)]
    assert [chunk.text for chunk in nlp("a b c")[1:].noun_chunks] == ["b c"]


def test_a_long_sentence_with_many_lifts_is_projectivized():
    heads = [0] + [head for i in range(2, 9000, 3) for head in (i + 2, 1, i + 1)]
    lifted, _ = projectivize(heads, ["dep"] * len(heads), "baseline")
    assert lifted == [0] + [head for i in range(2, 9000, 3) for head in (i + 1, 1, i + 1)]


def test_n_best_prunes_the_search_of_a_long_sentence_only(nlp, monkeypatch):
    beams = []
    beam = alternatives.Beam
    monkeypatch.setattr(alternatives, "Beam", lambda *args: beams.append(args) or beam(*args))
    for size, margin in ((20, math.inf), (2000, alternatives.LONG_MARGIN)):
        beams.clear()
        (trees,) = nlp.get_pipe("nonproj_parser").n_best(sentence_doc(nlp, size), 2)
        assert trees and {(width * size <= 25_600, x) for _, width, _, x in beams} == {
            (True, margin)
        }
