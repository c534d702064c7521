"""A stage that was stopped in the middle goes on, and ends as if it had not been."""

import re
import shutil

import pytest
import spacy

from spacy_nonproj.pipeline.component import NonprojParser

from ...conftest import PRESET_OPTIONS
from ...pipelines import DEV, TEST, TRAIN
from ...tiny_transformers import require_extra
from ..runs import QUICK, stopping_at_checkpoint

PARSER = "--components.nonproj_parser"
LINEAR = ("--preset", "linear", f"{PARSER}.model.scorer.hash_bits", 14)
# On this treebank an epoch is four or five steps.
BRIEF = (TEST, "--dev", DEV, "--training.eval_frequency", 10, "--training.max_steps", 22)


def files(folder):
    paths = [path for path in sorted(folder.rglob("*")) if path.is_file()]
    return {str(path.relative_to(folder)): path.read_bytes() for path in paths}


def table(said):
    return re.findall(r"^ +\d+ +\d+ .*", said, re.MULTILINE)


@pytest.fixture
def updates(monkeypatch):
    """Gets an item for each step that the parser learns from."""
    update, calls = NonprojParser.update, []

    def counted(*arguments, **options):
        calls.append(None)
        return update(*arguments, **options)

    monkeypatch.setattr(NonprojParser, "update", counted)
    return calls


@pytest.fixture
def check_resumes(run, tmp_path, updates):
    """Stops a run before some steps of a stage. No step may be lost, and none be done twice."""

    def check(*arguments, stops, folder="unfinished"):
        updates.clear()
        whole = run("train", *arguments, "-o", tmp_path / "whole").stderr
        n_steps = len(updates)
        updates.clear()
        for before, step in zip((0, *stops), stops):
            with stopping_at_checkpoint(step - before, folder):
                said = run("train", *arguments, "-o", tmp_path / "cut", status=130).stderr
            assert "will go on from the last checkpoint" in said
        said = run("train", *arguments, "-o", tmp_path / "cut").stderr
        assert f"Going on from step {stops[-1]}." in said and len(updates) == n_steps
        assert table(said) == table(whole)[-len(table(said)) :] and table(said)
        assert files(tmp_path / "cut") == files(tmp_path / "whole")
        return n_steps

    return check


def test_a_run_with_no_flags_resumes_before_and_after_a_scored_step(check_resumes):
    assert check_resumes(*BRIEF, *QUICK, stops=(1, 10, 11, 17, 22)) == 23


def test_patience_counts_on_across_a_stop(check_resumes):
    options = ("--training.patience", 20, "--training.max_epochs", 99, "--training.max_steps", 99)
    unweighted = ("--training.score_weights.las", 0, "--training.score_weights.nonproj_f", 0)
    assert check_resumes(*BRIEF, *QUICK, *options, *unweighted, stops=(15,)) == 21


@pytest.mark.parametrize(
    "options",
    [LINEAR, (*LINEAR, f"{PARSER}.learner", "winnow"), ("--preset", "memory")],
    ids=["linear", "winnow", "memory"],
)
def test_a_symbolic_model_resumes(check_resumes, options):
    check_resumes(*BRIEF, *options, "--training.batcher.size", 50, stops=(3,))


@pytest.mark.parametrize("folder", ["all-treebanks", "taught"])
def test_the_earlier_stages_of_a_student_resume(check_resumes, made, text, tmp_path, folder):
    inputs = ("--text", text, "--teacher", made("efficiency"), "--also", TRAIN)
    brief = ("--training.max_steps", 24, "--pretraining.max_epochs", 0.05)
    check_resumes(*BRIEF, *QUICK, *inputs, *brief, stops=(2, 4), folder=folder)


def test_a_stage_that_starts_from_an_earlier_one_resumes(check_resumes):
    check_resumes(*BRIEF, *QUICK, "--also", TRAIN, stops=(2,))


def test_a_teachers_transformer_resumes(run, tmp_path, updates):
    require_extra()
    arguments = ("train", *BRIEF[:3], "--preset", "teacher", *PRESET_OPTIONS["teacher"])
    arguments += ("--training.max_steps", 4, "-o", tmp_path)
    with stopping_at_checkpoint(3, "frozen"):
        run(*arguments, status=130)
    assert "Going on from step 3." in run(*arguments).stderr
    assert spacy.load(tmp_path / "model-best")("It rains.").has_annotation("DEP")


@pytest.mark.parametrize("change", ["other settings", "best model taken"])
def test_a_checkpoint_that_no_longer_fits_is_not_used(run, tmp_path, change):
    arguments = ("train", *BRIEF, *QUICK, "-o", tmp_path, "--training.max_steps", 5)
    with stopping_at_checkpoint(3):
        run(*arguments, status=130)
    if change == "other settings":
        arguments += ("--system.seed", 1)
    else:
        shutil.rmtree(tmp_path / "unfinished-1/model-best")
    assert "Going on" not in run(*arguments).stderr
    assert (tmp_path / "unfinished-1/checkpoint.npz").exists() == (change == "other settings")


def test_rehearsal_has_no_checkpoint_since_its_state_is_not_saved(run, made, tmp_path):
    arguments = ("--from", made("efficiency"), "--training.max_steps", 3, "-o", tmp_path)
    with stopping_at_checkpoint(1):
        assert "corrections" in run("train", TEST, *arguments).stderr
