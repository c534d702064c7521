"""Each command that writes owns its output, and leaves it whole or absent."""

import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest
import spacy

from ..conftest import COMMAND
from ..pipelines import DEV, TEST, TRAIN
from ..training.runs import PRETRAIN, QUICK
from ..treebanks import raw_text

pytestmark = pytest.mark.linux
# Each reads `source`, and writes `out`.
WRITERS = {
    "parse": "parse {model} {source} -o {out}.conllu",
    "parse a folder": "parse {model} {source} {test} -o {out}",
    "convert": "convert {source} {out}.conll",
    "projectivize": "projectivize {source} -o {out}.conllu",
    "deprojectivize": "deprojectivize {source} -o {out}.conllu",
    "show": "show {source} -o {out}.svg",
    "evaluate": "evaluate {source} {test} --html {out}.html",
    "compare": "compare {source} {test} {test} --html {out}.html",
    "train": "train {source} -o {out} --training.max_steps 1 " + " ".join(map(str, QUICK)),
    "pretrain": "pretrain {text} --treebank {source} -o {out} --pretraining.max_epochs 0.01",
}


@pytest.fixture
def command(made, write, tmp_path):
    paths = {"model": made("efficiency"), "test": TEST, "out": tmp_path / "written/out"}
    paths["text"] = write(raw_text(40), "raw.txt")
    return lambda name, source: [x.format(source=source, **paths) for x in WRITERS[name].split()]


@contextmanager
def waiting_for_input(arguments, pipe):
    """Gives a command that has opened a pipe to read, and gets nothing from it."""
    os.mkfifo(pipe)
    process = subprocess.Popen([*COMMAND, *arguments], stderr=subprocess.PIPE, text=True)
    with process, open(pipe, "wb"):
        try:
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize("name", WRITERS)
def test_a_second_run_is_refused_until_the_first_is_killed(run, command, tmp_path, name):
    with waiting_for_input(command(name, tmp_path / "pipe"), tmp_path / "pipe"):
        said = run(*command(name, TEST), status=1).stderr
    assert re.fullmatch(r"Error: .*written/out\S*: another run is writing this\..*\n", said)
    run(*command(name, TEST))
    assert not [x for x in (tmp_path / "written").rglob(".*") if x.suffix in (".lock", ".partial")]


@pytest.mark.parametrize(
    ("number", "cause"),
    [(signal.SIGINT, "Ctrl-C"), (signal.SIGTERM, "SIGTERM"), (signal.SIGHUP, "SIGHUP")],
)
def test_a_signal_is_named_and_leaves_nothing(command, tmp_path, number, cause):
    before = signal.signal(number, signal.SIG_DFL)  # A shell's background job ignores some.
    try:
        with waiting_for_input(command("convert", tmp_path / "pipe"), tmp_path / "pipe") as process:
            process.send_signal(number)
            assert process.wait() == 128 + number and cause in process.stderr.read()
    finally:
        signal.signal(number, before)
    assert not (tmp_path / "written").exists()


def test_runs_that_keep_asking_for_one_file_never_hold_it_together(write, tmp_path):
    script = """
import sys
from pathlib import Path
from spacy_nonproj.errors import InputError
from spacy_nonproj.files.locks import own_file

folder, n_held = Path(sys.argv[1]), 0
while n_held < 300:
    try:
        with own_file(folder / "out"):
            (folder / "inside").touch(exist_ok=False)
            (folder / "inside").unlink()
            n_held += 1
    except InputError:
        pass
"""
    processes = [subprocess.Popen([sys.executable, "-c", script, tmp_path]) for _ in range(3)]
    assert [process.wait() for process in processes] == [0] * 3


def test_a_forked_process_that_outlives_a_killed_writer_keeps_no_lock(run, tmp_path):
    """That is what becomes of spaCy's workers, when `write_docs` reads from `n_process`."""
    script = """
import os, sys
from spacy_nonproj.api import write_docs

def docs():
    if os.fork():
        os.kill(os.getpid(), 9)
    print(flush=True)
    sys.stdin.read()
    os._exit(0)
    yield

write_docs(docs(), sys.argv[1])
"""
    output, pipes = tmp_path / "out.conllu", {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, output], **pipes) as process:
        assert process.stdout.readline() and process.wait() == -9
        run("convert", TEST, output)


def fill_the_disk_at(monkeypatch, n_saves):
    """The disk fills in the middle of saving a model, after so many whole ones."""
    to_disk, calls = spacy.Language.to_disk, []

    def save(nlp, path, **options):
        to_disk(nlp, path, **options)
        calls.append(None)
        if len(calls) > n_saves:
            (path / "nonproj_parser/model").write_bytes(b"half")
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(spacy.Language, "to_disk", save)


@pytest.mark.parametrize("n_saves", [0, 1, 2])
def test_on_a_full_disk_train_names_only_a_whole_model(run, tmp_path, monkeypatch, n_saves):
    arguments = ("train", TRAIN, "--dev", DEV, "-o", tmp_path, *QUICK, "--training.max_steps", 5)
    with monkeypatch.context() as patch:
        fill_the_disk_at(patch, n_saves)
        said = run(*arguments, status=1).stderr
    assert "No space left on device" in said and ("so far" in said) == (n_saves > 0)
    kept = list(tmp_path.rglob("model-*"))
    assert all(map(spacy.load, kept)) and bool(kept) == (n_saves > 0)
    run(*arguments)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["model-best", "model-last"]


def test_a_best_model_of_other_settings_outlives_a_later_run(run, tmp_path, monkeypatch):
    arguments = ("train", TRAIN, "--dev", DEV, "-o", tmp_path, *QUICK, "--training.max_steps")
    with monkeypatch.context() as patch:
        fill_the_disk_at(patch, 1)
        run(*arguments, 5, status=1)
    run(*arguments, 1)
    assert spacy.load(tmp_path / "unfinished-1/model-best").config["training"]["max_steps"] == 5


def test_an_encoder_that_cannot_be_written_leaves_the_old_one(run, write, tmp_path):
    arguments = ("pretrain", write(raw_text(40), "raw.txt"), *PRETRAIN, "-o", tmp_path / "out")
    run(*arguments, "--pretraining.max_epochs", 0.01)
    files = [tmp_path / "out/encoder.bin", tmp_path / "out/pretraining.json"]
    before = [file.read_bytes() for file in files]
    limit = f"--fsize={len(before[0]) - 1000}"
    again = ["prlimit", limit, *COMMAND, *map(str, arguments), "--system.seed", "1"]
    result = subprocess.run([*again, "--pretraining.max_epochs=0.01"], capture_output=True)
    assert result.returncode == 1 and b"File too large" in result.stderr
    assert [file.read_bytes() for file in files] == before
