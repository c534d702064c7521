import json
import shutil
import subprocess
import sys

import numpy
import pytest
import spacy
from thinc.api import Model

from spacy_nonproj.api import InputError
from spacy_nonproj.model.settings import Settings

from ...pipelines import HEARING, HEARING_HEADS, examples, fit, las, make_nlp, untrained


@pytest.fixture
def copy(model, tmp_path):
    return shutil.copytree(model, tmp_path / "model")


@pytest.mark.parametrize("name", ["model", "cfg"])
@pytest.mark.parametrize("share", [0, 0.5, 0.99])
def test_a_truncated_file_is_named(copy, name, share):
    path = copy / "nonproj_parser" / name
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(InputError, match="nonproj_parser: .*damaged or cut short"):
        spacy.load(copy)


def test_truncated_bytes_are_refused(nlp):
    with pytest.raises(InputError, match="damaged"):
        make_nlp().get_pipe("nonproj_parser").from_bytes(
            nlp.get_pipe("nonproj_parser").to_bytes()[:-9]
        )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 99}, "version 99.*Upgrade"),
        ({"labels": ["a"]}, "damaged"),
        ({"tuning": {"arc_bonus": 9.0}}, "damaged"),
        ({"spelling": None}, "damaged"),
        ({"format_version": 1}, "damaged"),
    ],
)
def test_a_changed_header_is_refused(copy, change, message):
    path = copy / "nonproj_parser" / "cfg"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(InputError, match=message):
        spacy.load(copy)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("system", "covington", "trained with system = 'swap'"),
        ("training", "global", "trained with training = 'local'"),
        ("model.tok2vec.depth", 3, "do not match"),
        ("model.scorer.hidden_width", 64, "do not match"),
    ],
)
def test_a_config_that_does_not_fit_the_weights_is_refused(model, key, value, message):
    with pytest.raises(InputError, match=message):
        spacy.load(model, config={f"components.nonproj_parser.{key}": value})


def test_the_beam_width_can_be_changed_on_loading(model):
    nlp = spacy.load(model, config={"components.nonproj_parser.beam_width": 16})
    assert nlp.get_pipe("nonproj_parser").settings.beam_width == 16


def test_loading_unpickles_nothing(full_model):
    """Python reports each class that any unpickler looks up, whichever library calls it."""
    script = """
import pickle, spacy, srsly, sys
seen = []
spacy.blank("en").add_pipe("nonproj_parser")
sys.addaudithook(lambda event, arguments: seen.append(event) if event == "pickle.find_class" else 0)
spacy.load(sys.argv[1])("The man left.")
print(len(seen), end=" ")
srsly.pickle_loads(pickle.dumps(int))
print(len(seen))
"""
    assert subprocess.check_output([sys.executable, "-c", script, full_model]).split() == [
        b"0",
        b"1",
    ]


def test_weights_are_stored_by_name_and_type(copy):
    arrays = json.loads((copy / "nonproj_parser/cfg").read_text())["arrays"]
    assert ["tok2vec/lstm0/U1", "float32", [24, 96]] in arrays


def test_a_setting_that_is_newer_than_the_model_does_not_spoil_it(model, monkeypatch):
    fixed = Settings.fixed_by_training
    monkeypatch.setattr(Settings, "fixed_by_training", lambda self: fixed(self) | {"new": 1})
    assert [token.head.i for token in spacy.load(model)(HEARING)] == HEARING_HEADS


def test_an_untrained_parser_can_be_saved_and_then_trained(tmp_path):
    make_nlp().to_disk(tmp_path)
    nlp = spacy.load(tmp_path)
    assert las(fit(nlp, examples(nlp), 5)) > 0.8


def test_a_part_on_a_gpu_is_saved_by_its_own_ops(tmp_path):
    class DeviceArray:
        """As CuPy's, it refuses to be taken for a numpy array."""

        def __init__(self, array):
            self.array = array

    class DeviceLayer(Model):
        def to_bytes(self):
            return self.get_param("W").array.tobytes()

    parser = untrained().get_pipe("nonproj_parser")
    weights = numpy.arange(3, dtype="float32")
    static = DeviceLayer("static_vectors", None, params={"W": DeviceArray(weights)})
    parser.model.get_ref("tok2vec").layers[0].layers.append(static)
    assert weights.tobytes() in parser.to_bytes(exclude=["vocab"])
