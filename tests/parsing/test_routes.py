"""The route with no Docs and the route through Docs write the same bytes."""

import pytest
import spacy
from spacy.language import Language

from spacy_nonproj.parsing.parse_options import ParseOptions
from spacy_nonproj.parsing.routes import DirectRoute, DocRoute, choose_route
from spacy_nonproj.training.stages.teacher import Teacher

from ..formats.conll.test_reader import CLEAN
from ..pipeline.docs.test_docs import CONLLX, PLUS
from ..pipelines import HEARING, TEST
from ..small_trees import heads_in, read_rows
from ..treebanks import raw_text, with_multiword_tokens

TEXT = (
    f"\n  {HEARING} The price ofthe boat\nis planned nurda harbour.\u00a0“Nurda  †house”!\t\n\n"
    "Tom \u200b left; see www.example.org/a?b=1, or wrīte to x@y.z\n\n\n?!\n\n"
    "[1] The bo-\nat of[the] <man>² is    5\nnur-\nda harbour.[2] XIV. Tom left.\n\n[3]\n\n"
) + raw_text(1)[:6000]
OPTIONS = [
    (),
    ("--columns", "all", "--beam-width", 1),
    ("--n-best", 3, "--confidence"),
    ("--keep-arcs", "--tag"),
]
docs_seen = []


@Language.component("counts_docs")
def counts_docs(doc):
    docs_seen.append(len(doc))
    return doc


@pytest.fixture
def both_ways(run, tmp_path):
    """Parses with a pipeline, and with a copy that an idle component sends through Docs."""

    def parse(model, *arguments):
        nlp = spacy.load(model)
        assert isinstance(choose_route(nlp, ParseOptions("")), DirectRoute)
        nlp.add_pipe("counts_docs")
        nlp.to_disk(tmp_path / "with-docs")
        docs_seen.clear()
        through_docs = run("parse", tmp_path / "with-docs", *arguments).stdout
        assert docs_seen and through_docs
        return run("parse", model, *arguments).stdout, through_docs

    return parse


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_conllu(both_ways, full_model, write, options):
    direct, through_docs = both_ways(
        full_model, write(CLEAN + with_multiword_tokens(TEST)), *options
    )
    assert direct == through_docs


@pytest.mark.parametrize("content", [CONLLX, PLUS], ids=["conllx", "plus"])
def test_other_dialects(both_ways, full_model, write, content):
    direct, through_docs = both_ways(full_model, write(content), "--columns", "all")
    assert direct == through_docs


@pytest.mark.parametrize("options", [*OPTIONS[:3], ("--input-format", "lines")], ids=str)
def test_plain_text(both_ways, full_model, write, options):
    direct, through_docs = both_ways(full_model, write(TEXT, "input.txt"), *options)
    assert direct == through_docs and "\tnurda\t" in direct and "\tofthe\t" in direct


@pytest.mark.parametrize("options", [OPTIONS[2], ("--as-written", "--offsets")], ids=str)
def test_plain_text_that_spacys_rules_split(both_ways, model, write, options):
    direct, through_docs = both_ways(model, write(TEXT, "input.txt"), *options)
    assert direct == through_docs and "\twww.example.org/a?b=1\t" in direct


@pytest.fixture
def model_that_splits_characters(model, tmp_path):
    nlp = spacy.blank("zh")
    nlp.add_pipe("nonproj_parser", source=spacy.load(model))
    nlp.to_disk(tmp_path / "characters")
    return tmp_path / "characters"


def test_conllu_needs_no_docs_whatever_the_tokenizer(both_ways, model_that_splits_characters):
    direct, through_docs = both_ways(model_that_splits_characters, TEST)
    assert direct == through_docs


def test_plain_text_that_another_tokenizer_splits(run, model_that_splits_characters, write):
    arguments = write("今天下雨", "input.txt"), "--input-format", "lines"
    output = run("parse", model_that_splits_characters, *arguments).stdout
    (rows,) = read_rows(output)
    assert [row[1] for row in rows] == list("今天下雨")
    assert [row[6] for row in rows].count("0") == 1


def test_a_parser_that_reads_tags(both_ways, linear_model):
    direct, through_docs = both_ways(linear_model, TEST, "--columns", "all")
    assert direct == through_docs


def test_latin(run, both_ways, latin_model, treebank_path, tmp_path):
    dev = treebank_path("la_circse", "dev")
    run("convert", dev, tmp_path / "dev.txt")
    for path in (dev, tmp_path / "dev.txt"):
        direct, through_docs = both_ways(latin_model, path, "--columns", "all")
        assert direct == through_docs


def test_our_own_pipeline_parses_and_teaches_without_a_doc(
    run, full_model, write, tmp_path, monkeypatch
):
    def refuse(*arguments):
        pytest.fail("A Doc was made.")

    monkeypatch.setattr(DocRoute, "annotate", refuse)
    monkeypatch.setattr("spacy_nonproj.pipeline.tokenizer.Tokenizer.__call__", refuse)
    monkeypatch.setattr("spacy_nonproj.pipeline.docs.doc_batch.DocBatch.__init__", refuse)
    assert len(heads_in(run("parse", full_model, TEST).stdout)) == 36
    assert len(heads_in(run("parse", full_model, write(HEARING, "input.txt")).stdout)) == 1
    (taught,) = Teacher(str(full_model)).label([HEARING.split()])
    assert taught.tree().heads.count(0) == 1 and taught.comment("rivals")
