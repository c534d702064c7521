import shutil
import subprocess
import sys

import pytest

from spacy_nonproj.corpus.bare_pipeline import load_bare

from ..pipelines import HEARING, TEST


@pytest.mark.parametrize("is_conllu", [False, True])
def test_parse_does_not_import_spacy_for_the_usual_pipeline(full_model, write, is_conllu):
    source = TEST if is_conllu else write(HEARING, "text.txt")
    command = [sys.executable, "-X", "importtime", "-m", "spacy_nonproj", "parse"]
    done = subprocess.run([*command, full_model, source], capture_output=True, text=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "\troot\t" in done.stdout and "thinc" in imported and "spacy" not in imported


def edited(model, folder, old, new):
    config = shutil.copytree(model, folder / "copy") / "config.cfg"
    assert old in config.read_text()
    config.write_text(config.read_text().replace(old, new, 1))
    return str(config.parent)


def test_settings_in_the_config_are_read(full_model, tmp_path):
    bare = load_bare(edited(full_model, tmp_path, "as_written = false", "as_written = true"))
    assert bare.tokenizer.as_written and not load_bare(str(full_model)).tokenizer.as_written


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("after_creation = null", 'after_creation = {"@callbacks": "mine"}'),
        ("disabled = []", 'disabled = ["nonproj_parser"]'),
        ("spacy_nonproj.TagHead.v1", "mine.TagHead.v1"),
        ("include_static_vectors = false", "include_static_vectors = true"),
        ("n_threads = 1", "n_threads = ${system.seed}"),
        ("n_threads = 1", "n_threads = 0"),
        ("n_threads = 1", "threads = 1"),
    ],
)
def test_any_other_pipeline_is_left_to_spacy(full_model, tmp_path, old, new):
    assert load_bare(edited(full_model, tmp_path, old, new)) is None
