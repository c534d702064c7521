"""Merging, splitting, cutting and joining Docs that have multiword tokens."""

from itertools import combinations

import pytest
import spacy
from spacy.tokens import Doc, DocBin, Span

from spacy_nonproj.api import read_docs, write_docs

from ..cli.test_parse import validate
from ..small_trees import conllu, heads_in, is_tree, read_rows

# *nurda* is a contraction, whose lower word hangs on *harbour*. *ofthe* is two pieces.
TEXT = "The price ofthe boat is planned nurda old harbour. Tom left nurda harbour ofthe"


@pytest.fixture(scope="module")
def nlp(full_model):
    return spacy.load(full_model)


def merged(doc, start, end):
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[start:end])
    return doc


def split(doc, i, cut):
    token = doc[i]
    head = (token, 0) if token.head == token else token.head
    with doc.retokenize() as retokenizer:
        attrs = {"DEP": [token.dep_, "dep"], "POS": [token.pos_, "X"]}
        parts = [token.text[:cut], token.text[cut:]]
        retokenizer.split(token, parts, [head, (token, 0)], attrs)
    return doc


def written(docs, path):
    write_docs(docs, path)
    return path.read_text(encoding="utf-8")


def check(docs, path):
    """The file is valid, has the Docs' text, and has *near the* just where a Doc has *nurda*."""
    for doc in docs:
        text = written([doc], path)
        assert all(map(is_tree, heads_in(text)))
        comments = [line[9:] for line in text.split("\n") if line.startswith("# text")]
        assert "".join(comments).replace(" ", "") == doc.text.replace(" ", "")
        assert all(
            (row[6] == "0") == (row[7] == "root") for rows in read_rows(text) for row in rows
        )
        forms = [row[1] for rows in read_rows(text) for row in rows]
        words = ({"nurda": "near the"}.get(token.text, token.text) for token in doc)
        assert " ".join(forms) == " ".join(words)
        assert all(bool(token._.words) == (token.text == "nurda") for token in doc)
    write_docs(docs, path)
    validate(path)


def spans(doc):
    return combinations(range(len(doc) + 1), 2)


def test_every_merge(nlp, tmp_path):
    doc = nlp(TEXT)
    check([merged(doc.copy(), *span) for span in spans(doc)], tmp_path / "out.conllu")


def test_a_merge_that_tangles_two_sentences_gives_one_tree(nlp, tmp_path):
    words, heads = list("abcdef"), [0, 3, 0, 2, 5, 5]
    deps = ["ROOT", "dep", "dep", "dep", "dep", "ROOT"]
    doc = Doc(nlp.vocab, words, heads=heads, deps=deps, pos=["X"] * 6)
    check([merged(doc, 3, 5)], tmp_path / "out.conllu")


def test_every_split(nlp, tmp_path):
    doc = nlp(TEXT)
    cuts = [(token.i, cut) for token in doc for cut in range(1, len(token))]
    check([split(doc.copy(), *cut) for cut in cuts], tmp_path / "out.conllu")


def test_every_span_as_a_doc_and_joined_again(nlp, tmp_path):
    doc = nlp(TEXT)
    parts = [doc[start:end].as_doc(copy_user_data=True) for start, end in spans(doc)]
    check(parts, tmp_path / "out.conllu")
    sentences = [sentence.as_doc(copy_user_data=True) for sentence in doc.sents]
    joined = [Doc.from_docs(sentences), Doc.from_docs([doc, nlp(TEXT)])]
    check(joined, tmp_path / "out.conllu")
    assert written(joined[:1], tmp_path / "a") == written([doc], tmp_path / "b")


@pytest.mark.parametrize("component", ["merge_entities", "merge_noun_chunks"])
def test_spacys_merging_components(nlp, tmp_path, component):
    doc = nlp(TEXT)
    doc.ents = [Span(doc, 7, 10, "PLACE"), Span(doc, 2, 4, "OTHER")]
    doc.noun_chunks_iterator = lambda doc: [(entity.start, entity.end, 0) for entity in doc.ents]
    n_tokens = len(doc)
    check([nlp.create_pipe(component)(doc)], tmp_path / "out.conllu")
    assert len(doc) < n_tokens


@pytest.mark.parametrize(
    "change",
    [
        lambda doc: merged(doc, 8, 10),
        lambda doc: split(doc, 8, 1),
        lambda doc: split(doc, 9, 4),
        lambda doc: merged(
            next(DocBin(store_user_data=True, docs=[doc]).get_docs(doc.vocab)), 8, 10
        ),
    ],
)
def test_a_contractions_words_keep_their_head_when_other_tokens_change(nlp, tmp_path, change):
    doc = nlp(TEXT)
    assert [word["head"] for word in doc[7]._.words] == [[2, 0], [2, 0]]
    doc = change(doc)
    assert all("harb" in doc[7 + word["head"][0]].text for word in doc[7]._.words)
    rows = read_rows(written([doc], tmp_path / "out.conllu"))[0]
    assert all("harb" in rows[int(row[6]) - 1][1] for row in rows[7:9])


def test_the_parser_reads_a_merged_token_as_one_word(nlp):
    doc = merged(nlp.make_doc("Tom left nurda harbour."), 2, 4)
    plain = Doc(nlp.vocab, [t.text for t in doc], [bool(t.whitespace_) for t in doc])
    for token in doc:
        token.lemma = 0
    assert [t.lemma_ for t in nlp(doc)] == [t.lemma_ for t in nlp(plain)]
    assert doc[2]._.words is None


def test_a_user_can_give_a_merged_token_its_words(nlp, tmp_path):
    doc = merged(nlp("Tom left nurda harbour."), 2, 4)
    doc[2]._.words = [{"form": "by"}, {"form": "it"}]
    (rows,) = read_rows(written([doc], tmp_path / "out.conllu"))
    assert [row[1] for row in rows] == ["Tom", "left", "by", "it", "."]


def test_a_root_keeps_its_label_when_it_is_merged_into_the_word_before(nlp, write, tmp_path):
    (doc,) = read_docs(nlp.vocab, write(conllu([2, 0, 2], labels=["a", "PRED", "b"])))
    assert merged(doc, 0, 2)[0]._.root_label == "PRED"
    assert "\t0\tPRED\t" in written([doc], tmp_path / "out.conllu")
