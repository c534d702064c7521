"""Text that is spelled otherwise than the treebank, on pipelines that `train` made."""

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
    assert [t.head.text for t in marks] == [
        "hearing",
        "scheduled",
        "today",
        "The",
        *["arrived"] * 2,
    ]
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


def test_latin_scores_the_same_in_any_spelling(latin_model, treebank_path):
    dev = treebank_path("la_perseus", "dev")
    for name, spell in spellings.SPELLINGS.items():
        assert (spell("rosa—ūna") == "rosa—ūna") == (name == "as it is")
    found = dict(spellings.main(latin_model, dev).rows)
    plain = found.pop("as it is")
    capitals = [found.pop(name) for name in ("capitals", "capitals, V for U")]
    assert plain > 55 and list(found.values()) == [plain] * 4 and min(capitals) > plain - 4


@pytest.mark.parametrize(
    "other",
    ["Juvenis vīnum bibit.", "Iuuenis uinum bibit.", "Iu\xadvenis \u200b vinum bibit.\u200b"],
)
def test_a_latin_sentence_gets_the_same_parse_in_another_spelling(latin_model, other):
    nlp = spacy.load(latin_model)
    assert analysis(nlp(other)) == analysis(nlp("Iuvenis vinum bibit."))


def test_the_latin_pairs_of_spellings_get_the_same_parses(latin_model, data):
    path = data / "text-cases/la.tsv"
    if not path.exists():
        pytest.skip("NONPROJ_TEST_DATA has no text-cases/la.tsv")
    nlp = spacy.load(latin_model)
    pairs = [line.split("\t") for line in path.read_text(encoding="utf-8").splitlines()]
    assert pairs
    for first, second in pairs:
        assert first != second and analysis(nlp(first)) == analysis(nlp(second))


def analysis(doc):
    words = [token for token in doc if not token.is_space]
    return [(words.index(t.head), t.dep_, t.tag_, str(t.morph)) for t in words]
