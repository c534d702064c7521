"""The stages of `train`, and how it ends."""

import gc
import gzip
import re
import shutil

import pytest
import spacy

from spacy_nonproj.pipeline.component import NonprojParser

from ...cli.test_commands import SMALL
from ...pipelines import DEV, HEARING, HEARING_HEADS, TEST, TRAIN, las
from ...treebanks import rewrite
from ..runs import QUICK, weights


def test_all_stages_run_in_order_and_only_once(run, made, text, write, tmp_path):
    def foreign(rows):
        for row in rows:
            row[2:6] = "other", row[3].replace("ADV", "INTJ"), "other", "Other=Yes"
            row[7] = {"det": "det:other", "obj": "other"}.get(row[7], row[7])

    options = [
        "--text",
        text,
        "--also",
        write(rewrite(TEST, foreign)),
        "--teacher",
        made("efficiency"),
    ]
    command = [
        "train",
        TRAIN,
        "--dev",
        DEV,
        "-o",
        tmp_path / "out",
        *options,
        *QUICK,
        "--pretraining.max_epochs",
        1,
    ]
    said = run(*command).stderr
    stages = ("Read", "Pretrain", "Train a draft on 2", "Have the teacher", "Learn", "Train on toy")
    assert re.search("".join(rf"{i}\. {name}.*\n" for i, name in enumerate(stages, 1)), said)
    assert "model-labelled" in said and "already" not in said
    nlp, plain = spacy.load(tmp_path / "out/model-best"), spacy.load(made("efficiency"))
    assert [token.head.i for token in nlp(HEARING)] == HEARING_HEADS
    ours, theirs = (n.get_pipe("nonproj_parser") for n in (nlp, plain))
    assert ours.labels == theirs.labels and ours.label_data["tags"] == theirs.label_data["tags"]
    assert not any(token.tag_ or token.lemma_ == "other" for token in nlp(HEARING))
    assert [source["role"] for source in nlp.meta["sources"]] == [
        "treebank",
        "other treebank",
        "text",
        "teacher",
    ]
    assert b"model-labelled" in gzip.decompress(
        (tmp_path / "out/stages/model-labelled/trees.conllu.gz").read_bytes()
    )

    first = weights(tmp_path / "out")
    assert run(*command).stderr.count("already") == 6
    shutil.rmtree(tmp_path / "out/model-best")
    assert run(*command).stderr.count("already") == 5 and weights(tmp_path / "out") == first
    assert run(*command, "--training.dropout", 0.2).stderr.count("already") == 3


@pytest.mark.parametrize(
    ("error", "status"), [(KeyboardInterrupt, 130), (OSError(28, "Disk full"), 1)]
)
def test_a_run_that_stops_keeps_its_best_model_and_the_old_one(
    run, write, tmp_path, monkeypatch, error, status
):
    old, update, calls = write("old", "model-best/meta.json"), NonprojParser.update, []

    def fail_later(*arguments, **options):
        calls.append(None)
        if len(calls) > 130:
            raise error
        return update(*arguments, **options)

    monkeypatch.setattr(NonprojParser, "update", fail_later)
    said = run(
        "train", TRAIN, "-o", tmp_path, *QUICK, "--training.eval_frequency", 60, status=status
    ).stderr
    kept = re.search(r"best model so far is in (.*)\.\n", said)[1]
    assert las(spacy.load(kept)) > 0.7 and old.read_text() == "old"


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    ("rate", "message"), [(-0.1, "must be positive"), (0.0, "must be positive"), (1e30, "finite")]
)
def test_a_bad_learning_rate_stops_training(run, tmp_path, rate, message):
    result = run(
        "train",
        TEST,
        "-o",
        tmp_path,
        *SMALL,
        "--training.optimizer.learn_rate.rate",
        rate,
        status=1,
    )
    assert message in result.stderr and not (tmp_path / "model-best").exists()


def test_training_leaves_the_collector_of_cycles_as_it_was(run, tmp_path):
    before = gc.get_threshold()
    gc.set_threshold(123, 4, 5)
    try:
        run("train", TRAIN, "--dev", DEV, "-o", tmp_path, *SMALL, "--training.max_steps", 2)
        assert gc.get_threshold() == (123, 4, 5) and not gc.get_freeze_count()
    finally:
        gc.set_threshold(*before)
