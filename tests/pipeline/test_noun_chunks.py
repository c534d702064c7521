"""Noun chunks and `phrase_spans`."""

import pickle
import random

import pytest
import spacy
from spacy.tokens import Doc, DocBin

from spacy_nonproj.api import crossing_arcs, read_docs

from ..pipelines import HEARING, make_nlp
from ..small_trees import all_trees, ancestors, random_tree

LABELS = ["amod", "det", "nmod", "nsubj", "obj", "case", "conj", "flat", "appos", "cop", "punct"]
# Each word is its form, its tag, the number of its head and its label.
MAGNAM = "Magnam/ADJ/4/amod rex/NOUN/3/nsubj habet/VERB/0/ROOT potentiam/NOUN/3/obj"


def parsed(vocab, description):
    words, tags, heads, labels = zip(*(word.split("/") for word in description.split(" ")))
    heads = [int(head) - 1 if head != "0" else i for i, head in enumerate(heads)]
    return Doc(vocab, list(words), pos=list(tags), heads=heads, deps=list(labels))


@pytest.fixture(scope="module")
def vocab():
    return make_nlp().vocab


def texts(spans):
    return [span.text for span in spans]


@pytest.mark.parametrize("lang", ["xx", "hu", "la", "de", "pt"])
def test_a_divided_phrase_is_its_spans_and_its_chunk_holds_nothing_else(lang):
    doc = parsed(make_nlp(lang=lang).vocab, MAGNAM)
    assert texts(doc.noun_chunks) == ["rex", "potentiam"]
    assert texts(doc[3]._.phrase_spans) == ["Magnam", "potentiam"]
    assert texts(doc[2:].noun_chunks) == ["potentiam"] and next(doc.noun_chunks).label_ == "NP"


@pytest.mark.parametrize(
    ("description", "chunks", "phrase"),
    [
        ("magna/ADJ/3/amod cum/ADP/3/case laude/NOUN/0/ROOT", ["magna cum laude"], None),
        ("in/ADP/3/case this/DET/3/det town/NOUN/0/ROOT", ["this town"], None),
        ("very/ADV/2/advmod old/ADJ/5/amod and/CCONJ/4/cc red/ADJ/2/conj boats/NOUN/0/ROOT",
         ["very old and red boats"], None),
        ("magna/ADJ/3/amod Caesaris/PROPN/3/nmod vis/NOUN/0/ROOT", ["magna Caesaris vis"], None),
        ("a/DET/2/det book/NOUN/0/ROOT of/ADP/4/case verse/NOUN/2/nmod",
         ["a book", "verse"], ["a book of verse"]),
        ("Tom/PROPN/4/nsubj is/AUX/4/cop a/DET/4/det poet/NOUN/0/ROOT ./PUNCT/4/punct",
         ["Tom", "a poet"], ["a poet"]),
        ("cats/NOUN/0/ROOT and/CCONJ/3/cc dogs/NOUN/1/conj", ["cats", "dogs"], ["cats"]),
        ("old/ADJ/3/amod \n/SPACE/1/dep boats/NOUN/0/ROOT \n/SPACE/3/dep", ["old \n boats"], None),
        ("nova/ADJ/2/Atr kniha/NOUN/0/ROOT", ["nova kniha"], None),
    ],
)  # fmt: skip
def test_what_belongs_in_a_chunk_and_in_the_roots_phrase(vocab, description, chunks, phrase):
    doc = parsed(vocab, description)
    assert texts(doc.noun_chunks) == chunks
    assert texts(doc[:].root._.phrase_spans) == (phrase or chunks)


@pytest.mark.parametrize("lang", ["xx", "la", "es", "tr", "fi", "nl", "el", "sv", "ca", "da"])
def test_chunks_never_overlap_and_in_a_crossing_tree_each_is_connected(lang):
    vocab, chance = make_nlp(lang=lang).vocab, random.Random(0)
    trees = [tree for size in range(1, 6) for tree in all_trees(size)]
    for heads in trees + [random_tree(chance, 12) for _ in range(200)]:
        tags = chance.choices(["NOUN", "NOUN", "ADJ", "VERB"], k=len(heads))
        words = (f"w/{t}/{h}/{chance.choice(LABELS) if h else 'ROOT'}" for t, h in zip(tags, heads))
        doc = parsed(vocab, " ".join(words))
        chunks = list(doc.noun_chunks)
        assert all(map(len, chunks)) and all(a.end <= b.start for a, b in zip(chunks, chunks[1:]))
        for chunk in chunks if lang == "xx" or crossing_arcs(heads) else ():
            assert sum(not chunk.start < heads[t.i] <= chunk.end for t in chunk) == 1
        for token in doc if lang == "xx" else ():
            members = [t.i + 1 for span in token._.phrase_spans for t in span]
            assert token.i + 1 in members and members == sorted(set(members))
            assert all(token.i + 1 in (word, *ancestors(heads, word)) for word in members)


def test_a_languages_rules_for_ud_labels_are_kept(treebank_path):
    own, ours = spacy.blank("pt").vocab, make_nlp(lang="pt").vocab
    pairs = zip(*(read_docs(vocab, treebank_path("pt_bosque", "dev")) for vocab in (own, ours)))
    same = [texts(a.noun_chunks) == texts(b.noun_chunks) for a, b in pairs]
    assert len(same) > 1000 and sum(same) > 0.9 * len(same)


def test_english_rules_are_kept_for_the_labels_that_they_were_written_for():
    vocab = make_nlp(lang="en").vocab
    theirs = "the/DET/2/det cat/NOUN/0/ROOT on/ADP/2/prep my/PRON/5/poss mat/NOUN/3/pobj"
    assert texts(parsed(vocab, theirs).noun_chunks) == ["the cat", "my mat"]
    universal = "sell/VERB/0/ROOT it/PRON/1/obj to/ADP/4/case Tom/PROPN/1/obl"
    assert texts(parsed(vocab, universal).noun_chunks) == ["it", "Tom"]


def test_a_users_own_rules_are_kept():
    nlp = spacy.blank("xx")
    nlp.vocab.get_noun_chunks = lambda doc: [(0, 2, 0)]
    nlp.add_pipe("nonproj_parser")
    assert texts(parsed(nlp.vocab, MAGNAM).noun_chunks) == ["Magnam rex"]


def test_they_work_on_parsed_stored_pickled_and_sourced_docs(model):
    nlp, other = spacy.load(model), spacy.blank("hu")
    other.add_pipe("nonproj_parser", source=nlp)
    doc = nlp(HEARING)
    stored = next(DocBin(docs=[doc]).get_docs(nlp.vocab))
    (in_process,) = nlp.pipe([HEARING], n_process=2)
    for each in (doc, stored, pickle.loads(pickle.dumps(doc)), other(HEARING), in_process):
        assert texts(each.noun_chunks) == ["A hearing", "the issue", "today"]
        assert texts(each[1]._.phrase_spans) == ["A hearing", "on the issue"]
    assert len(list(next(DocBin(docs=[doc]).get_docs(other.vocab)).noun_chunks)) == 3
    assert list(nlp("").noun_chunks) == []
    with pytest.raises(ValueError, match="E029"):
        list(nlp.make_doc(HEARING).noun_chunks)


def test_merging_the_chunks_of_real_crossing_trees_keeps_the_text_and_a_tree(vocab, treebank_path):
    merge = make_nlp().add_pipe("merge_noun_chunks")
    for doc in read_docs(vocab, treebank_path("la_circse", "train")):
        text, chunks = doc.text, texts(doc.noun_chunks)
        merged = merge(doc)
        assert merged.text == text and set(chunks) <= {token.text for token in merged}
        assert sum(token.head == token for token in merged) == 1
