"""Training a pipeline further, with `--from`."""

import re

import pytest
import spacy

from ..pipelines import DEV, TEST, TRAIN, examples, las
from ..treebanks import without_punctuation


@pytest.mark.parametrize("preset", ["efficiency", "linear", "transformer"])
def test_from_goes_on_with_what_a_pipeline_knows(run, made, write, tmp_path, preset):
    treebank = write(TEST.read_text().replace("\tobj\t", "\tobj:new\t"))
    steps = (
        "--training.max_steps",
        12 if preset == "transformer" else 40,
        "--training.max_epochs",
        0,
    )
    run("train", treebank, "--dev", treebank, "-o", tmp_path, "--from", made(preset), *steps)
    nlp = spacy.load(tmp_path / "model-best")
    assert "obj:new" in nlp.get_pipe("nonproj_parser").labels
    assert las(nlp, "linear" if preset == "linear" else "neural", TRAIN) > (
        0.5 if preset == "transformer" else 0.9
    )


def scores(model, path):
    nlp = spacy.load(model)
    found = nlp.evaluate(examples(nlp, path, gold_sentences=True, max_sentences=1))
    return {name: 100 * found[name] for name in ("las", "pos_acc", "tag_acc")}


def sentences_of(path):
    return [f"{block}\n\n" for block in path.read_text("utf-8").split("\n\n") if block.strip()]


@pytest.mark.slow
def test_corrections_are_learned_and_the_rest_is_kept(run, trained_once, treebank_path, write):
    files = (treebank_path("la_perseus", "train"), "--dev", treebank_path("la_perseus", "dev"))
    default = trained_once("default-latin", *files, "--lang", "la")
    sentences = sentences_of(treebank_path("la_perseus", "test"))
    corrections = write("".join(sentences[::19]), "corrections.conllu")
    rest = write("".join(x for i, x in enumerate(sentences) if i % 19), "rest.conllu")
    said = run("train", corrections, "--from", default, "-o", rest.parent).stdout
    model = rest.parent / "model-best"
    assert scores(model, corrections)["las"] >= 90
    assert scores(model, rest)["las"] >= scores(default, rest)["las"] - 0.5
    assert re.search(r"On the training set: LAS [56]\d\.\d to 9\d\.\d", said)
    assert "dev" not in said.replace(str(model), "")
    assert not spacy.load(model).meta["performance"]


@pytest.mark.parametrize("has_old_treebank", [False, True])
def test_other_conventions_do_not_undo_what_it_knew(
    run, latin_model, treebank_path, write, tmp_path, has_old_treebank
):
    corrections = write("".join(sentences_of(treebank_path("la_circse", "train"))[::15]))
    also = ("--also", treebank_path("la_perseus", "train")) * has_old_treebank
    result = run("train", corrections, "--from", latin_model, *also, "-o", tmp_path)
    assert "their XPOS is from a tag set" in result.stderr and "New labels: " in result.stdout
    models = (latin_model, tmp_path / "model-best")
    before, after = (scores(model, treebank_path("la_perseus", "test")) for model in models)
    assert all(after[name] > before[name] - 1.5 for name in before), (before, after)
    before, after = (scores(model, treebank_path("la_circse", "test")) for model in models)
    assert after["las"] > before["las"] + 1.5


def test_one_correction_with_a_new_label_is_learned(run, full_model, write, tmp_path):
    sentence = next(x for x in sentences_of(TEST) if "\tobj\t" in x)
    correction = write(sentence.replace("\tobj\t", "\tobj:new\t"))
    result = run("train", correction, "--from", full_model, "-o", tmp_path)
    assert "New labels: obj:new" in result.stdout and "FEATS is empty" in result.stderr
    assert "\tobj:new\t" in run("parse", tmp_path / "model-best", correction).stdout
    nlp = spacy.load(tmp_path / "model-best")
    assert las(nlp, path=TRAIN) > 0.95 and str(nlp("Tom arrived.")[1].morph) == "Tense=Past"


def test_the_old_treebank_keeps_what_the_new_one_lacks(made, write):
    nlp = spacy.load(made("efficiency"))
    docs = [x.reference for x in examples(nlp, write(without_punctuation(DEV)), also=[str(TEST)])]
    marks = [token for doc in docs for token in doc if token.text == "."]
    assert marks and {(token.pos_, token.dep_) for token in marks} == {("PUNCT", "punct")}


def test_a_treebank_as_large_as_its_own_is_trained_on_as_usual(run, made, tmp_path):
    steps = ("--training.max_steps", 2)
    result = run("train", TRAIN, "--from", made("efficiency"), "-o", tmp_path, *steps)
    assert "a tenth of the sentences is held out" in result.stderr
    assert "On the dev set: LAS" in result.stdout


def test_the_model_from_before_a_stage_is_never_its_result(run, made, write, tmp_path):
    treebank = write(TRAIN.read_text().replace("\tnsubj\t", "\tagent\t"))
    steps = ("--training.max_steps", 60)
    run("train", treebank, "--dev", DEV, "--from", made("efficiency"), "-o", tmp_path, *steps)
    assert spacy.load(tmp_path / "model-best")("Tom arrived.")[0].dep_ == "agent"
