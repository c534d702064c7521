import os
import sys
from functools import cache
from pathlib import Path

# Before numpy loads: the tests' small products are slower on several threads.
os.environ.setdefault("OMP_NUM_THREADS", "1")

import pytest
from typer.testing import CliRunner

from spacy_nonproj.cli.app import app
from spacy_nonproj.words.treebank import read_treebank

from . import pipelines

TREEBANKS = ("la_perseus", "la_circse", "got_proiel", "hu_szeged", "pt_bosque")
COMMAND = [sys.executable, "-m", "spacy_nonproj"]


@pytest.fixture(scope="session")
def data():
    if not os.environ.get("NONPROJ_TEST_DATA"):
        pytest.skip("NONPROJ_TEST_DATA is not set, so there are no real treebanks")
    return Path(os.environ["NONPROJ_TEST_DATA"]).resolve()


@pytest.fixture(scope="session")
def treebank_path(data):
    return lambda name, part: data / "treebanks" / name / f"{name}-ud-{part}.conllu"


@pytest.fixture(scope="session")
def trees(treebank_path):
    return cache(lambda name, part: [t for _, t in read_treebank(treebank_path(name, part))])


@pytest.fixture(scope="session")
def nlp():
    """Shared, so no test may change it."""
    return pipelines.train(epochs=20)


@pytest.fixture(scope="session")
def model(nlp, tmp_path_factory):
    path = tmp_path_factory.mktemp("model")
    nlp.to_disk(path)
    return path


@pytest.fixture(scope="session")
def linear_model(tmp_path_factory):
    path = tmp_path_factory.mktemp("linear")
    pipelines.train("linear", 3, beam_width=1, learner="svm").to_disk(path)
    return path


@pytest.fixture(scope="session")
def run():
    """Runs a command in this process. An exception that escapes it fails the test."""

    def invoke(*arguments, status=0, input=None):
        result = CliRunner().invoke(app, list(map(str, arguments)), input, catch_exceptions=False)
        assert result.exit_code == status, result.stderr
        return result

    return invoke


@pytest.fixture
def write(tmp_path):
    def write_file(content, name="input.conllu"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write_file
