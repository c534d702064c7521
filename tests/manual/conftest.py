import shutil
from pathlib import Path

import pytest

from spacy_nonproj.training.stages import text_stages

from ..pipelines import DEV, REPOSITORY, TEST, TRAIN
from ..treebanks import raw_text


@pytest.fixture
def cut_training_short(monkeypatch):
    """From then on, training stops after so many steps, and pretraining reads a short text once."""

    def cut(max_steps):
        monkeypatch.setenv("SPACY_CONFIG_OVERRIDES", f"--training.max_steps {max_steps}")
        monkeypatch.setattr(text_stages, "FEWEST_WORDS", 1000)
        monkeypatch.setattr(text_stages, "MOST_PASSES", 1)

    return cut


@pytest.fixture
def readers_folder(made, cut_training_short, tmp_path, monkeypatch):
    """Fills the current folder with the files that the examples name. Training is cut short."""

    def fill(preset="efficiency"):
        shutil.copytree(made(preset), tmp_path / "training/model-best")
        monkeypatch.chdir(tmp_path)
        cut_training_short(max_steps=2)
        for name in ("configs", "examples", "scripts"):
            shutil.copytree(REPOSITORY / name, name)
        shutil.copy(REPOSITORY / "project.yml", ".")
        Path("corpus").mkdir()
        for path in (TRAIN, DEV, TEST):
            shutil.copy(shutil.copy(path, path.name.removeprefix("toy-")), "corpus")
        shutil.copy(TEST, "other.conllu")
        Path("raw.txt").write_text(raw_text(2))

    return fill
