import os
import shutil
import sys
import time
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace

# Before numpy loads: the tests' small products are slower on several threads.
os.environ.setdefault("OMP_NUM_THREADS", "1")
# Ray's workers would give way to every other process, and so hardly run beside the other tests.
os.environ.setdefault("RAY_worker_niceness", "0")

import pytest
from filelock import FileLock
from huggingface_hub import constants as hub_settings
from playwright.sync_api import sync_playwright
from spacy.util import fix_random_seed
from typer.testing import CliRunner

from spacy_nonproj.cli.app import app
from spacy_nonproj.sources.treebank import read_treebank

from . import pipelines, treebanks
from .loopback import Loopback
from .tiny_transformers import require_extra

TREEBANKS = ("la_perseus", "la_circse", "got_proiel", "hu_szeged", "pt_bosque")
COMMAND = [sys.executable, "-m", "spacy_nonproj"]
SHORT = ("--training.max_epochs", 12, "--training.batcher.size", 100, "--training.dropout", 0.1)
# What makes each preset quick on the toy.
PRESET_OPTIONS = {
    "efficiency": SHORT,
    "accuracy": (*SHORT, "--training.max_epochs", 5),
    "transformer": (
        *(
            "--components.nonproj_parser.model.tok2vec.name",
            "sentence-transformers/all-MiniLM-L6-v2",
        ),
        *("--training.max_steps", 70),
    ),
    "teacher": (
        *("--transformer", "sentence-transformers/all-MiniLM-L6-v2"),
        *("--components.nonproj_parser.model.tok2vec.embed.depth", 2),
        *("--training.max_steps", 15),
    ),
    "linear": (
        "--training.max_epochs",
        3,
        "--components.nonproj_parser.model.scorer.hash_bits",
        18,
    ),
    "memory": (),
}


def pytest_collection_modifyitems(items):
    """Slow tests start first, so that no worker is left running one alone at the end."""
    items.sort(key=lambda item: not item.get_closest_marker("slow"))


def pytest_runtest_setup(item):
    if item.get_closest_marker("linux") and sys.platform != "linux":
        pytest.skip("It needs Linux")


@pytest.fixture(autouse=True)
def seeded():
    """A test draws the same random numbers, whichever tests ran before it."""
    fix_random_seed(0)


@pytest.fixture(scope="session")
def data():
    if not os.environ.get("NONPROJ_TEST_DATA"):
        pytest.skip(
            "NONPROJ_TEST_DATA is not set, so there are no real treebanks. See `make test-data`"
        )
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
    return pipelines.train(epochs=20, lang="en")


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


@pytest.fixture(scope="session")
def trained_once(run, tmp_path_factory):
    """Runs `train`, unless this or another of the session's processes has made that pipeline."""
    root = tmp_path_factory.getbasetemp()
    root = root.parent if "PYTEST_XDIST_WORKER" in os.environ else root

    def train(name, *arguments):
        model = root / f"trained-{name}/model-best"
        with FileLock(root / f"trained-{name}.lock"):
            if not model.exists():
                run("train", *arguments, "-o", model.parent)
        fix_random_seed(0)  # The test that had to train goes on as one that did not.
        return model

    return train


@pytest.fixture(scope="session")
def made(trained_once):
    """A pipeline that `train` made from a preset, on the toy. Shared, so no test may change it."""

    def train(preset):
        if preset == "transformer" and not find_spec("spacy_transformers"):
            pytest.skip("spacy-transformers is not installed")
        if preset == "teacher":
            require_extra()
        files = (pipelines.TRAIN, "--dev", pipelines.DEV, "--lang", "en")
        return trained_once(preset, *files, "--preset", preset, *PRESET_OPTIONS[preset])

    return train


@pytest.fixture(scope="session")
def full_model(trained_once, tmp_path_factory):
    """Made by `train` from a treebank with every column, and multiword tokens."""
    path = tmp_path_factory.mktemp("full") / "train.conllu"
    path.write_text(treebanks.with_multiword_tokens(), encoding="utf-8")
    return trained_once("full", path, "--lang", "en", *SHORT)


@pytest.fixture(scope="session")
def latin_model(trained_once, treebank_path):
    """The default preset on a real treebank, for a third of its epochs."""
    files = (treebank_path("la_perseus", "train"), "--dev", treebank_path("la_perseus", "dev"))
    return trained_once("latin", *files, "--lang", "la", "--training.max_epochs", 15)


@pytest.fixture
def server(tmp_path, monkeypatch):
    """It stands for the Hub too. The cache is empty, and a wait is only noted, in `waits`."""
    with Loopback() as loopback:
        loopback.waits = []
        clock = SimpleNamespace(**vars(time) | {"sleep": loopback.waits.append})
        monkeypatch.setattr("pooch.core.time", clock)
        monkeypatch.setattr("huggingface_hub.utils._http.time", clock)
        # With this the Hub's client asks nothing of the real Hub, and sends no token of the user's.
        monkeypatch.setattr(hub_settings, "HF_HUB_DISABLE_TELEMETRY", True)
        monkeypatch.setenv("HF_HUB_DISABLE_TELEMETRY", "1")
        monkeypatch.setenv("HF_TOKEN", "none")
        monkeypatch.setenv("NONPROJ_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("HF_ENDPOINT", loopback.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield loopback
        loopback.shutdown()


@pytest.fixture(scope="module")
def browser():
    if not (path := shutil.which("chromium")):
        pytest.skip("chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def write(tmp_path):
    def write_file(content, name="input.conllu"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write_file
