"""Each kind of further data makes a parser of a very small treebank better."""

import pytest
import spacy

from ...pipelines import DEV, TEST, TRAIN, las
from ...treebanks import raw_text, rewrite
from ..runs import QUICK

N_SENTENCES = 12


@pytest.fixture
def score_with(run, write, tmp_path):
    small = write(
        "\n\n".join(TRAIN.read_text().split("\n\n")[:N_SENTENCES]) + "\n\n", "small.conllu"
    )

    def train_and_score(*options):
        run("train", small, "--dev", DEV, "-o", tmp_path / "out", *QUICK, *options)
        return las(spacy.load(tmp_path / "out/model-best"), path=TEST)

    return train_and_score


def in_a_chain(rows):
    """Hang each word on the one before it."""
    for row in rows:
        row[6] = str(int(row[0]) - 1)
        row[7] = "root" if row[0] == "1" else "obj"


def test_the_student_learns_what_its_teacher_knows(run, score_with, made, write, tmp_path):
    """Both runs have the same text and stages, so only the teacher's trees differ."""
    chains = write(rewrite(TEST, in_a_chain), "chains.conllu")
    run("train", chains, "-o", tmp_path / "bad", *QUICK)
    options = ("--text", write(raw_text(6), "raw.txt"), "--training.max_epochs", 20)
    good = score_with(*options, "--teacher", made("efficiency"))
    bad = score_with(*options, "--teacher", tmp_path / "bad/model-best")
    assert good > bad + 0.15


def test_it_learns_the_trees_of_another_treebank(score_with, write):
    """Both runs have the same words and stages, so only the other treebank's trees differ."""
    good = score_with("--also", TRAIN)
    bad = score_with("--also", write(rewrite(TRAIN, in_a_chain), "chains.conllu"))
    assert good > bad + 0.15


def test_it_learns_from_raw_text(score_with, write):
    """Both runs have the same stages and vocabulary, but one all but skips its pretraining."""
    options = ("--text", write(raw_text(14), "raw.txt"), "--training.max_epochs", 40)
    good = score_with(*options, "--pretraining.max_epochs", 8)
    bad = score_with(*options, "--pretraining.max_epochs", 0.001)
    assert good > bad + 0.05


def test_a_teacher_with_hardly_any_text_does_no_harm(score_with, made, write):
    options = ("--training.max_epochs", 40)
    text = ("--text", write("The old man sold a boat to Tom.\n", "raw.txt"))
    taught = score_with(*options, *text, "--teacher", made("efficiency"))
    assert taught > score_with(*options) - 0.05
