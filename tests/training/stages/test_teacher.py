"""Learning from other pipelines' trees."""

import spacy

from ...pipelines import DEV, TEST, TRAIN, las
from ...treebanks import raw_text


def test_several_teachers_vote_and_can_teach_a_linear_model(
    run, made, model, full_model, write, tmp_path
):
    teachers = [f"--teacher={path}" for path in (made("efficiency"), model, full_model)]
    options = ("--preset", "linear", "--components.nonproj_parser.model.scorer.hash_bits", 18)
    run(
        "train",
        TEST,
        "--dev",
        DEV,
        "-o",
        tmp_path,
        "--text",
        write(raw_text(3), "raw.txt"),
        *teachers,
        *options,
    )
    assert las(spacy.load(tmp_path / "model-best"), "linear", TRAIN) > 0.95
