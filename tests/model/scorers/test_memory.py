import re
import shutil

import numpy
import pytest
import spacy

from benchmarks.memory import move_queries, timbl_classes
from spacy_nonproj.model.scorers import linear_scorer
from spacy_nonproj.model.scorers.memory import InstanceBase
from spacy_nonproj.training.stages import treebank_stages

from ...pipelines import TEST, TRAIN


def check_against_timbl(instances, queries, n_classes):
    if not shutil.which("timbl"):
        pytest.skip("timbl is not installed")
    scores = InstanceBase(instances, n_classes).classify(queries)
    second, first = numpy.sort(scores, axis=1)[:, -2:].T
    is_clear = first - second > 1e-4
    assert is_clear.mean() > 0.9
    assert (scores.argmax(axis=1) == timbl_classes(instances, queries)[0])[is_clear].all()


def test_it_picks_timbls_class_on_noisy_instances_with_unseen_values():
    random = numpy.random.default_rng(0)
    features = random.integers(0, [3, 5, 9, 30, 400], (1100, 5))
    classes = (features[:, 0] + features[:, 2] // 3 + (random.random(1100) < 0.3)) % 4
    rows = numpy.column_stack([features, classes]).astype(numpy.intc)
    check_against_timbl(rows[:800], rows[800:, :-1].copy(), 4)


def test_it_picks_timbls_class_on_a_parsers_instances(made):
    nlp = spacy.load(made("memory"))
    instances = nlp.get_pipe("nonproj_parser").model.part("scorer").instances("moves")
    check_against_timbl(instances, move_queries(nlp, TEST), 4)


def test_trace_shows_the_neighbours(run, made):
    traced = run("trace", TEST, "--model", made("memory"), "--features").stdout
    assert re.search(r"\d+ neighbours: \S+ x\d+ at 0\.\d+ \((the same|other [sb]\d)", traced)


def test_train_warns_of_a_treebank_that_makes_it_slow(run, tmp_path, monkeypatch):
    monkeypatch.setattr(treebank_stages, "SLOW_WORDS", 1000)
    for path, is_slow in ((TEST, False), (TRAIN, True)):
        assert (
            "will be slow" in run("train", path, "-o", tmp_path, "--preset", "memory").stderr
        ) == is_slow


def test_winnow_multiplies_a_positive_and_a_negative_weight():
    scorer = linear_scorer.build_linear_scorer(["s0.form"], ["d.form"], 13).initialize()
    positive = negative = linear_scorer.WINNOW_START / 2
    for mistake in (-1, -1, 1, -3):
        gradient, touched = scorer.table_gradient("E")
        gradient[5, 7], touched[5] = mistake, True
        scorer.winnow()
        factor = numpy.exp(-linear_scorer.WINNOW_RATE * numpy.sign(mistake))
        positive, negative = positive * factor, negative / factor
        assert scorer.get_param("E")[5, 7] == pytest.approx(positive - negative, rel=1e-4)
    assert numpy.count_nonzero(scorer.get_param("E")) == 1
