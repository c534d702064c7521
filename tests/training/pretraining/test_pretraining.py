"""Pretraining the encoder on raw text."""

import numpy
import pytest
import spacy
from spacy.cli.pretrain import pretrain as spacy_pretrain
from spacy.tokens import Doc
from spacy.training.initialize import init_nlp

from spacy_nonproj.training.presets import change, make_config
from spacy_nonproj.training.raw_text import shards

from ...cli.test_commands import SMALL
from ...pipelines import DEV, REPOSITORY, TEST, TRAIN, examples
from ..runs import PRETRAIN, stopping_at_checkpoint, weights


def test_text_in_one_step_is_text_in_two(run, text, tmp_path):
    run("pretrain", text, *PRETRAIN, "-o", tmp_path / "pretrained")
    files = ("train", TRAIN, "--dev", DEV, *SMALL, "--training.max_steps", 20)
    run(*files, "-o", tmp_path / "two", "--pretrained", tmp_path / "pretrained")
    run(*files, "-o", tmp_path / "one", "--text", text, "--pretraining.max_epochs", 1)
    run(*files, "-o", tmp_path / "none")
    assert weights(tmp_path / "one") == weights(tmp_path / "two") != weights(tmp_path / "none")
    for options, message in (
        (("--preset", "accuracy"), "other sizes"),
        (("--lang", "la"), "--lang xx"),
    ):
        assert (
            message
            in run(
                *files, "-o", tmp_path, "--pretrained", tmp_path / "pretrained", *options, status=1
            ).stderr
        )


def test_pretraining_that_was_cut_off_goes_on_to_the_same_weights(run, text, tmp_path, monkeypatch):
    monkeypatch.setattr(shards, "SHARD_WORDS", 500)
    run("pretrain", text, *PRETRAIN, "-o", tmp_path / "whole")
    with stopping_at_checkpoint(2):
        run("pretrain", text, *PRETRAIN, "-o", tmp_path / "cut", status=130)
    assert "Going on after" in run("pretrain", text, *PRETRAIN, "-o", tmp_path / "cut").stderr
    assert (tmp_path / "cut/encoder.bin").read_bytes() == (
        tmp_path / "whole/encoder.bin"
    ).read_bytes()


def test_spacy_pretrain_and_init_tok2vec(text, write, tmp_path):
    config, parts = make_config(), {"path": str(text), "treebank": str(TEST)}
    defaults = spacy.util.load_config(spacy.language.DEFAULT_CONFIG_PRETRAIN_PATH)["pretraining"]
    block = {"component": "nonproj_parser", "layer": "tok2vec", "max_epochs": 1}
    block["objective"] = {"@architectures": "spacy_nonproj.PretrainEndings.v1", **parts}
    changes = {
        "pretraining": defaults | block,
        "corpora.pretrain": {"@readers": "spacy_nonproj.TextCorpus.v1", **parts},
    }
    change(config, changes | {"components.nonproj_parser.model.tok2vec.width": 48})
    spacy_pretrain(config.interpolate(), tmp_path)
    treebank = write(TEST.read_text().replace("the", "zebra"))
    config["paths"].update(train=str(treebank), dev=str(DEV))
    config["initialize"]["init_tok2vec"] = str(tmp_path / "model-last.bin")
    nlp = init_nlp(config)
    nlp.update(examples(nlp, treebank, limit=1))
    embed = nlp.get_pipe("nonproj_parser").model.get_ref("tok2vec").embed
    forms = [
        *{token.text for example in examples(nlp, treebank) for token in example.predicted},
        "neighbour",
        "postponed",
    ]
    assert embed.vocabulary.rows(embed.features.form_keys(forms))[:, 0].all()


def test_an_encoder_that_a_release_stored_gives_its_vectors_and_starts_a_run(run, tmp_path):
    """The files stand for a user's own: never make them again."""
    stored = REPOSITORY / "tests/stored/format-2/encoder"
    block = "--components.nonproj_parser.model.tok2vec"
    sizes = (f"{block}.width", 16, f"{block}.depth", 1, f"{block}.embed.width", 8)
    still = ("--training.max_steps", 1, "--training.optimizer.learn_rate.rate", 1e-9)
    run("train", TEST, "-o", tmp_path, "--pretrained", stored, *sizes, *still)
    nlp = spacy.load(tmp_path / "model-best")
    encoder = nlp.get_pipe("nonproj_parser").model.get_ref("tok2vec")
    (vectors,) = encoder.predict([Doc(nlp.vocab, ["Tom", "docked", "the", "boat", "."])])
    assert vectors == pytest.approx(numpy.loadtxt(stored / "vectors.txt"), abs=0.01)
