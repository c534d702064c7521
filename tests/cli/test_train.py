"""The options of `train`."""

import json

import pytest
import spacy

from ..pipelines import TEST
from ..small_trees import conllu
from .test_commands import SMALL


def test_the_tenth_that_stands_in_for_a_dev_set_is_scored_and_not_trained_on(run, write, tmp_path):
    usual, held_out = (conllu([0, 1], labels=["root", label]) for label in ("usual", "held_out"))
    path = write((usual + held_out + usual * 8) * 3)
    run("train", path, "-o", tmp_path, *SMALL, "--training.max_steps", 1)
    nlp = spacy.load(tmp_path / "model-best")
    assert nlp.get_pipe("nonproj_parser").labels == ("ROOT", "usual")
    assert nlp.meta["performance"]["las"] <= 0.5


def test_a_dollar_sign_in_a_files_name(run, write, tmp_path):
    path = write(TEST.read_text(), "a$b${c}.conllu")
    run(
        "train",
        path,
        "--dev",
        path,
        "--also",
        path,
        "-o",
        tmp_path / "$out",
        *SMALL,
        "--training.max_steps",
        1,
    )
    assert (
        json.loads((tmp_path / "$out/model-best/meta.json").read_text())["sources"][0]["name"]
        == path.name
    )


@pytest.mark.parametrize(
    ("choice", "expected"), [("rules", "ChineseTokenizer"), ("auto", "Tokenizer")]
)
def test_a_language_gets_its_own_rules_or_the_better_tokenizer(
    run, write, tmp_path, choice, expected
):
    rows = [
        "1\t我们\t_\tX\t_\t_\t2\tnsubj\t_\tSpaceAfter=No",
        "2\t学习\t_\tX\t_\t_\t0\troot\t_\tSpaceAfter=No",
    ]
    path = write(("\n".join(rows) + "\n\n") * 30)
    run(
        "train",
        path,
        "-o",
        tmp_path,
        "--lang",
        "zh",
        "--tokenizer",
        choice,
        *SMALL,
        "--training.max_steps",
        1,
    )
    nlp = spacy.load(tmp_path / "model-best")
    assert type(nlp.tokenizer).__name__ == expected and len(nlp("我们学习")) == (
        2 if choice == "auto" else 4
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--training.max_steps", 1, "--epochs", 3), "Unknown option --epochs"),
        (("--training.max_steps=1", "stray"), "Unknown option stray"),
        (("--teacher", "x"), "needs --text"),
        (("--teacher", "auto"), "needs --text"),
        (("--teacher", "auto", "--text", TEST, "--preset", "teacher"), "Give only one"),
        (("--transformer", "x"), "--transformer is for"),
        (("--text", "missing.txt"), "missing.txt: cannot be read"),
        (("--text", TEST, "--preset", "linear"), "Only our own encoder"),
        (("--text", TEST, "--teacher", "nowhere"), "nowhere: cannot load"),
        (("--also", "missing.conllu"), "missing.conllu: cannot be read"),
        (("--pretrained", "nowhere"), "not the finished output"),
        (("--from", "blank:en"), "no nonproj_parser"),
        (("--tokenizer", "bpe"), "Unknown tokenizer"),
        (("--gpu-id", 99), "CuPy"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_mistake_gets_one_message_before_any_training(run, tmp_path, options, message):
    said = run("train", TEST, "-o", tmp_path, *options, status=1).stderr
    assert message in said and said.count("Error: ") == 1 and "LOSS" not in said
