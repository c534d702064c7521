"""The presets on a large treebank, and on one with few crossing arcs or many."""

import pytest
import spacy

from ..pipelines import DEV, TRAIN
from ..small_trees import conllu
from .runs import weights


def test_it_gets_larger_batches_and_less_dropout_unless_the_user_chose(run, tmp_path, monkeypatch):
    def settings(*options):
        run("train", TRAIN, "--dev", DEV, "-o", tmp_path, "--training.max_steps", 1, *options)
        training = spacy.util.load_config(tmp_path / "model-best/config.cfg")["training"]
        return training["batcher"]["size"], training["dropout"]

    usual_size, usual_dropout = settings()
    monkeypatch.setattr("spacy_nonproj.training.run_config.TUNED_WORDS", 500)
    size, dropout = settings()
    assert size > usual_size and dropout < usual_dropout
    assert settings("--training.dropout", 0.4) == (size, 0.4)
    assert settings("--training.batcher.size", 90) == (90, dropout)


def test_the_setting_for_reordering_is_taken_and_then_dropped(run, tmp_path):
    setting = ("--components.nonproj_parser.reordering", 0.5)
    for name, options in (("plain", ()), ("set", setting)):
        run("train", TRAIN, "-o", tmp_path / name, "--training.max_steps", 3, *options)
    assert weights(tmp_path / "plain") == weights(tmp_path / "set")
    config = tmp_path / "set/model-best/config.cfg"
    assert "reordering" not in config.read_text()
    config.write_text(config.read_text().replace("exploration", "reordering = 0.5\nexploration"))
    assert "reordering" not in spacy.load(config.parent).config.to_str()


@pytest.mark.parametrize(("n_plain", "share"), [(0, 1), (1000, 0.028)])
def test_a_rare_crossing_arc_has_little_say_in_the_choice_of_a_model(
    run, write, tmp_path, n_plain, share
):
    dev = write(conllu([3, 0, 2]) + conllu([2, 0, 2]) * n_plain)
    run("train", TRAIN, "--dev", dev, "-o", tmp_path, "--training.max_steps", 1)
    weights = spacy.util.load_config(tmp_path / "model-best/config.cfg")["training"][
        "score_weights"
    ]
    assert weights["nonproj_f"] / weights["las"] == pytest.approx(share / 9, abs=0.005)
