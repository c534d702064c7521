"""Text that is spelled otherwise than the treebank, on pipelines that `train` made."""

import json
import logging

import pytest
import spacy
from spacy.tokens import Doc

from benchmarks import spellings

from ..conftest import SHORT
from ..pipelines import HEARING, HEARING_HEADS, parse_of
from ..treebanks import without_punctuation


@pytest.mark.parametrize("preset", ["efficiency", "transformer"])
def test_accents_and_invisible_characters_change_nothing(made, preset):
    nlp, text = spacy.load(made(preset)), HEARING.replace("e", "ē").replace("ri", "r\xadi")
    assert parse_of(nlp(text)) == parse_of(nlp(HEARING)) and nlp(text).text == text


def test_marks_that_the_treebank_lacks_are_hidden_and_end_sentences(run, write, tmp_path):
    run("train", write(without_punctuation()), "-o", tmp_path, *SHORT)
    nlp = spacy.load(tmp_path / "model-best", config={"components.nonproj_parser.confidence": True})
    doc = nlp("A hearing, is scheduled; on the issue today. “The man arrived!” Tom left")
    assert [sentence.text for sentence in doc.sents][1:] == ["“The man arrived!”", "Tom left"]
    marks = [token for token in doc if token.is_punct]
    assert {(t.dep_, t.pos_, t.lemma_ == t.text, len(list(t.children))) for t in marks} == {
        ("punct", "PUNCT", True, 0)
    }
    assert {token._.head_confidence for token in marks} == {1.0}
    assert [t.head.text for t in doc[:10] if not t.is_punct] == [
        HEARING.split()[i].strip(".") for i in HEARING_HEADS[:8]
    ]
    best = nlp.get_pipe("nonproj_parser").n_best(doc, 1)[1][0]
    assert best.heads == [2, 3, 4, 0, 4, 4] and best.labels[0] == "punct"
    assert [token.dep_ for token in nlp("?!")].count("ROOT") >= 1


def test_a_kept_arc_may_be_to_an_unknown_mark(made):
    nlp = spacy.load(made("efficiency"), config={"components.nonproj_parser.keep_arcs": True})
    doc = nlp(Doc(nlp.vocab, ["Tom", "†", "left"], heads=[1, 2, 2], deps=["nsubj", "x", "ROOT"]))
    assert [(token.head.i, token.dep_) for token in doc] == [(1, "nsubj"), (2, "x"), (2, "ROOT")]


def test_another_script_gets_one_warning(made, caplog):
    nlp = spacy.load(made("efficiency"))
    with caplog.at_level(logging.WARNING):
        nlp(f"{HEARING} Tom said λόγος.")
        assert not caplog.records
        for _ in range(2):
            nlp("Ἐν ἀρχῇ ἦν ὁ λόγος.")
    assert len(caplog.records) == 1 and "script" in caplog.text


def test_latin_keeps_its_floor_in_any_spelling_and_from_plain_text(
    run, latin_model, treebank_path, data, tmp_path
):
    """One test, so that the model is trained once. It also guards the README's figures."""
    nlp, dev = spacy.load(latin_model), treebank_path("la_perseus", "dev")
    scores = nlp.meta["performance"]
    assert scores["las"] > 0.55 and scores["nonproj_f"] > 0.22 and scores["lemma_acc"] > 0.87

    found = dict(spellings.main(latin_model, dev).rows)
    capitals = [found.pop(name) for name in ("capitals", "capitals, V for U")]
    assert len(set(found.values())) == 1 and min(capitals) > found["as it is"] - 4
    for line in (data / "text-cases/la.tsv").read_text(encoding="utf-8").splitlines():
        docs = ([t for t in nlp(text) if not t.is_space] for text in line.split("\t"))
        first, second = (
            [(own.index(t.head), t.dep_, t.tag_, t.morph) for t in own] for own in docs
        )
        assert first == second
    assert [token.text for token in nlp("Arma virumque cano.")] == [
        "Arma",
        "virum",
        "que",
        "cano",
        ".",
    ]

    run("convert", dev, tmp_path / "dev.txt")
    run("parse", latin_model, tmp_path / "dev.txt", "-o", tmp_path / "parsed.conllu")
    plain = json.loads(run("evaluate", dev, tmp_path / "parsed.conllu", "--json").stdout)
    assert plain["words_f"] > 99 and plain["las"] > 100 * scores["las"] - 2.5

    # Ten updates on one correct sentence must not undo the training.
    corpus = spacy.registry.get("readers", "spacy_nonproj.ConllCorpus.v1")
    examples = list(
        corpus(dev, max_sentences=1, gold_sentences=True, multiword_tokens="split")(nlp)
    )
    sentence, optimizer = (
        next(corpus(treebank_path("la_perseus", "train"))(nlp)),
        nlp.resume_training(),
    )
    for _ in range(10):
        nlp.update([sentence], sgd=optimizer)
    assert nlp.evaluate(examples)["las"] > scores["las"] - 0.01
