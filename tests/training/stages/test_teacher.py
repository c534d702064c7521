"""Learning from other pipelines' trees."""

import spacy

from spacy_nonproj.training.stages.teacher import load_teachers, write_trees

from ...pipelines import DEV, HEARING, HEARING_HEADS, TEST, TRAIN, las, untrained
from ...small_trees import read_rows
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


def test_two_good_teachers_outvote_a_bad_one_on_heads_labels_and_tags(model, tmp_path):
    def taught_by(*models):
        words = [*HEARING[:-1].split(), "."]
        write_trees(load_teachers(list(map(str, models))), [words], tmp_path / "trees", 100)
        (rows,) = read_rows((tmp_path / "trees").read_text())
        return [[row[column] for row in rows] for column in (3, 6, 7)]

    bad = tmp_path / "bad"
    untrained().to_disk(bad)
    tags, heads, labels = good = taught_by(model)
    assert tags[:2] == ["DET", "NOUN"] and labels[0] == "det"
    assert [int(head) - 1 if head != "0" else 3 for head in heads] == HEARING_HEADS
    assert all(ours != theirs for ours, theirs in zip(good, taught_by(bad)))
    assert taught_by(bad, model, model) == good
