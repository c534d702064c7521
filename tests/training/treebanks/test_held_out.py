"""No stage learns from a sentence of the dev set, or of a treebank that is excluded."""

import gzip
import re

import pytest
import spacy
from spacy.cli.train import train as spacy_train

from spacy_nonproj.training.presets import change, make_config

from ...pipelines import DEV, TEST, TRAIN, examples
from ...small_trees import conllu
from ..runs import QUICK

BRIEF = (*QUICK, "--training.max_steps", 2)
VERSE = "Arma virumque cano , Troiae qui primus ab oris Italiam fato profugus venit ."
SHORT = "Iam vale !"
# The same two in other editions: spelled, punctuated, split and divided otherwise.
EDITIONS = [
    ["ARMA VIRVMQVE CANO TROIÆ QVI PRIMVS AB ORIS ITALIAM FATO PROFVGVS VENIT", "IAM VALE"],
    ["arma uirum que canō ; Trōjae quī prīmus ab ōrīs 12 Ītaliam fātō profugus uēnit", "jam uale"],
    ["Arma virumque cano", "Troie qui primus ab", "oris Ytaliam fato profugus venit", "Iam , vale"],
]
OTHERS = ["Arma cano hodie in foro", "Iam vale dixit amico suo Marcus"]


def treebank(sentences):
    return "".join(
        conllu([0] + [1] * (len(words) - 1), words) for words in map(str.split, sentences)
    )


def knows(folder, word):
    """Whether the word has an embedding of its own, which only training data gives it."""
    parser = spacy.load(folder).get_pipe("nonproj_parser")
    embed = parser.model.get_ref("tok2vec").embed
    return bool(embed.vocabulary.rows(embed.features.form_keys([word]))[0, 0])


@pytest.fixture
def held_out(write):
    return write(treebank([VERSE, SHORT]), "held-out.conllu")


@pytest.mark.parametrize("edition", EDITIONS)
@pytest.mark.parametrize("option", ["--dev", "--exclude"])
def test_another_treebank_loses_them_in_any_edition(
    run, write, held_out, tmp_path, option, edition
):
    other = write(treebank(edition + OTHERS), "other.conllu")
    said = run("train", TEST, option, held_out, "--also", other, "-o", tmp_path, *BRIEF).stderr
    assert not knows(tmp_path / "model-best", "fato")
    assert knows(tmp_path / "model-best", "hodie") and knows(tmp_path / "model-best", "amico")
    assert said.count(f"other.conllu: left out {len(edition)} of {len(edition) + 2} sentences") == 1


def test_latin_prefixes_may_be_assimilated(run, write, tmp_path):
    dev = write(treebank(["adcedere inpius conlegit litus"]), "dev.conllu")
    other = write(treebank(["accedere impius collegit littus", *OTHERS]), "other.conllu")
    said = run("train", TEST, "--dev", dev, "--also", other, "-o", tmp_path, *BRIEF).stderr
    assert "left out 1 of 3 sentences" in said


def test_the_tenth_that_stands_in_for_a_dev_set_is_left_out_too(run, write, tmp_path):
    main = write(treebank([OTHERS[0], VERSE, OTHERS[1]]), "main.conllu")
    said = run("train", main, "--also", write(treebank([VERSE])), "-o", tmp_path, *BRIEF).stderr
    assert not knows(tmp_path / "model-best", "fato") and "left out 1 of 1 sentences" in said


@pytest.mark.parametrize("option", ["--dev", "--exclude"])
def test_the_main_treebank_loses_them_too(run, write, held_out, tmp_path, option):
    main = write(treebank([VERSE, OTHERS[1], OTHERS[0]]), "main.conllu")
    arguments = ("train", main, option, held_out, "--tokenizer", "learned", "-o", tmp_path, *BRIEF)
    assert re.search("main.conllu: left out 1 of . sentences", run(*arguments).stderr)
    assert knows(tmp_path / "model-best", "hodie") and not knows(tmp_path / "model-best", "fato")
    assert b"profugus" not in (tmp_path / "model-best/tokenizer").read_bytes()
    assert "no sentence is left" in run(*arguments, "--exclude", main, status=1).stderr


def test_the_main_treebank_loses_what_repeats_a_sentence_of_its_own_tenth(run, write, tmp_path):
    main = write(treebank([OTHERS[0], VERSE, VERSE, OTHERS[1]]), "main.conllu")
    assert "left out 1 of 3 sentences" in run("train", main, "-o", tmp_path, *BRIEF).stderr
    assert knows(tmp_path / "model-best", "hodie") and not knows(tmp_path / "model-best", "fato")


def test_a_treebank_that_is_its_own_dev_set_is_kept(run, write, held_out, tmp_path):
    copy = write(held_out.read_text(), "copy.conllu")
    run("train", copy, "--dev", held_out, "-o", tmp_path, *BRIEF)
    assert knows(tmp_path / "model-best", "fato")


@pytest.mark.parametrize("option", ["--dev", "--exclude"])
def test_a_teacher_is_not_given_them(run, made, write, tmp_path, option):
    """In the text the sentence is set as verse, in which no line has six words."""
    sentence = "The teacher painted the harbour and the farmer planned a house ."
    lines = ["THE TEACHER painted the harbour;", "and the fármer planned a house!"]
    kept = "The old man sold a boat to Tom."
    text = write("\n".join([*lines, kept]), "raw.txt")
    inputs = (option, write(treebank([sentence])), "--text", text, "--teacher", made("efficiency"))
    said = run("train", TRAIN, *inputs, "-o", tmp_path, *BRIEF, "--corpora.train.limit", 20).stderr
    trees = gzip.decompress((tmp_path / "stages/model-labelled/trees.conllu.gz").read_bytes())
    assert b"Tom" in trees and b"harbour" not in trees and b"house" not in trees
    assert re.search(r"Passed over: .*13 in (the dev set|an excluded treebank)", said)


def test_pretrain_excludes_them_and_is_done_again_for_another_exclusion(run, text, write, tmp_path):
    sentence = "The teacher painted the harbour and the farmer planned a house"
    text.write_text(text.read_text() * 2 + f"{sentence}.\n")
    arguments = ("pretrain", text, "--treebank", TEST, "-o", tmp_path / "out", *QUICK)
    run(*arguments, "--pretraining.max_epochs", 0.01)
    excluded = ("--exclude", write(treebank([sentence])))
    said = run(*arguments, *excluded, "--pretraining.max_epochs", 0.01).stderr
    assert "12 in an excluded treebank" in said


@pytest.mark.parametrize("key", ["paths.dev", "corpora.train.exclude"])
def test_spacy_train_leaves_them_out_too(write, held_out, tmp_path, key):
    config = make_config()
    other = write(treebank([VERSE, *OTHERS]), "other.conllu")
    main = write(TEST.read_text() + treebank([VERSE]), "main.conllu")
    change(config, {"paths.train": str(main), "paths.dev": str(DEV), "training.max_steps": 1})
    change(config, {"corpora.train.also": [str(other)]})
    change(config, {key: str(held_out) if key == "paths.dev" else [str(held_out)]})
    spacy_train(write(config.to_str(interpolate=False), "config.cfg"), tmp_path)
    assert knows(tmp_path / "model-best", "hodie") and not knows(tmp_path / "model-best", "fato")


def test_the_reader_goes_on_if_a_pipelines_dev_set_is_gone(made, caplog):
    nlp = spacy.load(made("efficiency"), config={"paths.dev": "gone.conllu"})
    assert len(examples(nlp, TEST, also=[str(TEST)])) == 2 * len(examples(nlp, TEST))
    assert "gone.conllu" in caplog.text
