"""spaCy makes an optimizer from our presets by its own method, though they have variables."""

import pickle

import pytest
import spacy

from spacy_nonproj.training.presets import change, make_config

from ..pipelines import examples

RATE = "training.optimizer.learn_rate.rate"


def peak_rate(nlp):
    schedule = nlp.config["training"]["optimizer"]["learn_rate"]
    assert nlp.create_optimizer().learn_rate > 0
    return schedule["rate"], schedule["schedule"]["base_rate"]


def test_a_pipeline_that_is_initialized_in_python_gets_the_configs_rate():
    config = make_config()
    change(config, {RATE: 0.125})
    nlp = spacy.util.load_model_from_config(config, auto_fill=True)
    nlp.initialize(lambda: examples(nlp, limit=5))
    assert peak_rate(nlp) == (0.125, 0.125)


def test_a_stored_config_with_variables_follows_an_override(made, tmp_path):
    """Earlier releases stored the variables."""
    spacy.load(made("efficiency")).to_disk(tmp_path)
    config = spacy.util.load_config(tmp_path / "config.cfg")
    config["training"]["optimizer"] = make_config()["training"]["optimizer"]
    config.to_disk(tmp_path / "config.cfg", interpolate=False)
    nlp = spacy.load(tmp_path, config={RATE: 0.125})
    assert peak_rate(nlp) == peak_rate(pickle.loads(pickle.dumps(nlp))) == (0.125, 0.125)


@pytest.mark.parametrize("preset", ["efficiency", "linear"])
def test_no_method_of_the_pipeline_is_replaced(made, preset):
    nlp = spacy.load(made(preset))
    assert not [name for name in vars(nlp) if callable(getattr(type(nlp), name, None))]
