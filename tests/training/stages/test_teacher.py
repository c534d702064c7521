"""Learning from other pipelines' trees."""

import gzip

import spacy

from spacy_nonproj.formats.conll.sentence import Sentence
from spacy_nonproj.model.rivals import Rivals
from spacy_nonproj.training.stages.sentence_choice import Candidate
from spacy_nonproj.training.stages.teacher import LabelledText, Teacher, vote, write_trees
from spacy_nonproj.training.treebanks.corpus import read_rivals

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
        trees = LabelledText(tmp_path)
        write_trees([Teacher(str(x)) for x in models], [Candidate("\t".join(words), 0)], trees)
        (rows,) = read_rows(gzip.decompress(trees.path.read_bytes()).decode())
        return [[row[column] for row in rows] for column in (3, 6, 7)]

    bad = tmp_path / "bad"
    untrained().to_disk(bad)
    tags, heads, labels = good = taught_by(model)
    assert tags[:2] == ["DET", "NOUN"] and labels[0] == "det"
    assert [int(head) - 1 if head != "0" else 3 for head in heads] == HEARING_HEADS
    assert all(ours != theirs for ours, theirs in zip(good, taught_by(bad)))
    assert taught_by(bad, model, model) == good


def test_the_rivals_of_several_teachers_are_those_of_their_mean():
    def version(head, label, features, rivals):
        sentence = Sentence.of_forms(["a", "b", "c"])
        sentence.set_tree([head, 0, 2], [label, "root", "obj"])
        sentence.set_column("FEATS", [features, "_", "_"])
        sentence.add_comment("rivals", rivals.to_json())
        return sentence

    unsure = Rivals([(1, 3, 0.4)], [(1, "obl", 0.5)], [(1, "Case=", 0.1)])
    versions = [version(2, "obj", "Case=Acc", own) for own in (unsure, Rivals())]
    found = read_rivals(vote([*versions, version(3, "det", "_", Rivals())]))
    assert found == ([[1, 3, 0.467]], [[1, "obl", 0.25]], [[1, "Case=", 0.367]])


def test_a_tree_is_hard_if_it_has_a_crossing_arc_or_the_draft_disagrees(model, tmp_path):
    plain = ["The", "man", "arrived", "."]
    crossing = [*HEARING[:-1].split(), "."]
    teachers = [Teacher(str(model))]
    own_heads = [bytes(s.tree().heads) for s in teachers[0].label([plain, crossing])]
    cases = [(plain, own_heads[0]), (plain, bytes([0, 1, 2, 3])), (crossing, own_heads[1])]
    chosen = [Candidate("\t".join(words), 0, heads) for words, heads in cases]
    trees = LabelledText(tmp_path)
    write_trees(teachers, chosen, trees)
    assert trees.counts() == [17, 13]
    assert list(map(len, read_rows(gzip.decompress(trees.hard_path.read_bytes()).decode()))) == [
        4,
        9,
    ]
