"""spaCy's own machinery, on and around crossing trees."""

import pickle
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import spacy
from spacy import displacy
from spacy.matcher import DependencyMatcher
from spacy.tokens import Doc, DocBin

from spacy_nonproj.api import read_docs, restore_sentences

from ..pipelines import HEARING, HEARING_HEADS, TRAIN, parse_of
from ..small_trees import all_trees, ancestors, conllu, crossing_by_definition, random_tree

TEXTS = [line[9:] for line in TRAIN.read_text().split("\n") if line.startswith("# text")][:60]


def test_every_small_tree_has_its_children_ancestors_subtrees_and_extensions(write):
    trees = [heads for size in range(1, 6) for heads in all_trees(size)]
    docs = read_docs(spacy.blank("xx").vocab, write("".join(map(conllu, trees))))
    for heads, doc in zip(trees, docs, strict=True):
        assert len(list(doc.sents)) == 1
        assert [t.i + 1 for t in doc if t._.is_nonprojective] == crossing_by_definition(heads)
        for word, token in enumerate(doc, 1):
            below = [t.i for t in doc if t == token or word in ancestors(heads, t.i + 1)]
            spans = token._.subtree_spans
            assert [t.i for span in spans for t in span] == below
            assert all(left.end < right.start for left, right in zip(spans, spans[1:]))
            assert sorted(t.i for t in token.subtree) == below
            assert [t.i + 1 for t in token.ancestors] == ancestors(heads, word)[:-1]
            assert [t.i + 1 for t in token.children] == [
                w for w, h in enumerate(heads, 1) if h == word
            ]


def test_sentences_that_spacy_splits_on_rebuilding_can_be_restored(write):
    chance, vocab = random.Random(0), spacy.blank("xx").vocab
    zigzag = [*range(60, 30, -1), 0, *range(30, 1, -1)]
    trees = [zigzag, *(random_tree(chance, 12) for _ in range(100))]
    docs = list(read_docs(vocab, write("".join(map(conllu, trees)))))
    assert all(len(list(doc.sents)) == 1 for doc in docs)
    rebuilt = list(DocBin(docs=docs).get_docs(vocab))
    assert len(list(rebuilt[0].sents)) > 1
    assert [parse_of(restore_sentences(doc)) for doc in rebuilt] == list(map(parse_of, docs))


def test_whitespace_makes_no_arc_cross(nlp):
    doc = nlp("A hearing \n is scheduled \n on the issue \n today.")
    assert [token.text for token in doc if token._.is_nonprojective] == ["issue"]


def test_copies_of_a_parsed_doc_are_whole(nlp):
    doc = nlp(f"{HEARING} {HEARING}")
    copies = [
        next(DocBin(docs=[doc]).get_docs(nlp.vocab)),
        Doc(nlp.vocab).from_json(doc.to_json()),
        pickle.loads(pickle.dumps(doc)),
        Doc.from_docs([sentence.as_doc() for sentence in doc.sents]),
    ]
    assert [parse_of(copy) for copy in copies] == [parse_of(doc)] * 4


def test_matcher_and_displacy_see_the_crossing_arc(nlp):
    doc, matcher = nlp(HEARING), DependencyMatcher(nlp.vocab)
    head = {"RIGHT_ID": "head", "RIGHT_ATTRS": {"ORTH": "hearing"}}
    child = {"LEFT_ID": "head", "REL_OP": ">", "RIGHT_ID": "child", "RIGHT_ATTRS": {"DEP": "nmod"}}
    matcher.add("nmod", [[head, child]])
    assert [tokens for _, tokens in matcher(doc)] == [[1, 6]]
    arcs = displacy.parse_deps(doc)["arcs"]
    assert {"start": 1, "end": 6, "label": "nmod", "dir": "right"} in arcs


def test_noun_chunks_do_not_overlap_and_can_be_merged(model):
    nlp = spacy.load(model)
    nlp.add_pipe("merge_noun_chunks")
    assert nlp("The man arrived who sold a boat.")[0].text == "The man"
    assert all(doc.text == text for doc, text in zip(nlp.pipe(TEXTS), TEXTS))


def test_threads_and_memory_zones_give_the_same_parses(model, nlp):
    expected, fresh = [parse_of(doc) for doc in nlp.pipe(TEXTS)], spacy.load(model)
    for _ in range(2):
        with fresh.memory_zone():
            assert [parse_of(doc) for doc in fresh.pipe(TEXTS)] == expected
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda text: parse_of(fresh(text)), TEXTS * 5)) == expected * 5


def test_a_label_first_met_in_a_memory_zone_outlives_it(model):
    nlp = spacy.load(model, exclude=["vocab"])
    with nlp.memory_zone():
        key = nlp(HEARING)[1].dep
    assert nlp.vocab.strings[key] == "nsubj:pass"


SCRIPT = """
import multiprocessing, sys, spacy
if __name__ == "__main__":
    multiprocessing.set_start_method(sys.argv[2])
    nlp = spacy.load(sys.argv[1], config={"components.nonproj_parser.confidence": True})
    for n in (1, 2):
        docs = nlp.pipe(sys.argv[3:], n_process=n, batch_size=7)
        tokens = [token for doc in docs for token in doc]
        print([(t.head.i, t.dep_, t.is_sent_start, t._.head_confidence + 0) for t in tokens])
"""


@pytest.mark.parametrize("method", [pytest.param("fork", marks=pytest.mark.linux), "spawn"])
def test_two_processes_give_the_same_parses_and_confidence(model, write, method):
    command = [sys.executable, write(SCRIPT, "script.py"), model, method, *TEXTS]
    one, two = subprocess.check_output(command, timeout=120).splitlines()
    assert one == two and b"nsubj" in one


@pytest.mark.parametrize("n_threads", [2, 3])
def test_the_number_of_threads_changes_nothing(full_model, n_threads):
    one, several = (
        spacy.load(full_model, config={"components.nonproj_parser.n_threads": n})
        for n in (1, n_threads)
    )
    expected = [doc.to_bytes() for doc in one.pipe(TEXTS * 5, batch_size=7)]
    with several.memory_zone():
        found = [parse_of(doc) for doc in several.pipe(TEXTS * 5, batch_size=7)]
    assert found == [parse_of(Doc(one.vocab).from_bytes(data)) for data in expected]


def test_an_error_on_another_thread_reaches_the_caller(linear_model):
    nlp = spacy.load(linear_model, config={"components.nonproj_parser.n_threads": 2})
    with pytest.raises(ValueError, match="needs tags"):
        list(nlp.pipe(TEXTS, batch_size=7))


def test_a_pickled_pipeline_parses(nlp):
    assert [token.head.i for token in pickle.loads(pickle.dumps(nlp))(HEARING)] == HEARING_HEADS
