"""Each setting of training reaches the gradient."""

from itertools import combinations

import numpy
import pytest

from spacy_nonproj.model.learning import learner

from ...pipelines import examples, untrained


def loss_of(**config):
    """The loss of one batch, always from the same weights and the same random numbers."""
    nlp = untrained(scale=0.1, **config)
    numpy.random.seed(0)
    return nlp.update(examples(nlp, limit=40), sgd=False)["nonproj_parser"]


def test_the_same_settings_give_the_same_loss():
    assert loss_of() == loss_of() > 0


@pytest.mark.parametrize(
    "configs",
    [
        [{"system": "covington", "exploration": share} for share in (0.0, 1.0)],
        [{"learner": name} for name in ("maxent", "svm", "perceptron")],
        [{"training": "global", "beam_width": width} for width in (2, 16)],
    ],
    ids=["exploration", "learner", "the beam of global training"],
)
def test_a_setting_changes_the_loss(configs):
    for first, second in combinations([loss_of(**config) for config in configs], 2):
        assert first != pytest.approx(second)


def test_some_sentences_are_seen_in_capitals(monkeypatch):
    usual = loss_of()
    monkeypatch.setattr(learner, "CAPITALS_SHARE", 0.0)
    assert loss_of() != usual
