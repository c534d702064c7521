"""Folders, reruns, several processes and Ray, all for real."""

import gzip
import multiprocessing.util
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from spacy_nonproj.api import InputError
from spacy_nonproj.parsing.parse_options import ParseOptions
from spacy_nonproj.parsing.ray_cluster import ray_mapper

from ..cli.test_parse import wait_for
from ..conftest import COMMAND
from ..pipelines import HEARING, TEST, TRAIN
from ..small_trees import conllu

PARALLEL = {"processes": ["--n-process", "2"], "ray": ["--ray", "local", "--n-process", "2"]}
on_linux = pytest.mark.linux  # They look at processes in /proc.


def contents(folder):
    files = [path for path in folder.rglob("*") if path.is_file() and ".nonproj" not in path.parts]
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


@pytest.fixture
def corpus(write, tmp_path):
    write(TEST.read_text(), "in/a.conllu")
    write(gzip.compress(TRAIN.read_bytes() * 6), "in/deep/b.conllu.gz")
    write(f"{HEARING}\n\n" * 2000, "in/deep/c.txt")
    write("", "in/empty.conllu")
    return tmp_path / "in"


def test_a_folder_is_mirrored_and_a_rerun_does_only_what_changed(
    run, model, linear_model, corpus, write
):
    output = corpus / "parsed"
    write("# Notes", "in/README.md")

    def parse(*options, pipeline=model, status=0):
        summary = run("parse", pipeline, corpus, "-o", output, *options, status=status).stderr
        assert "Left out" in summary
        return tuple(
            map(int, re.search(r"(\d+) parsed, (\d+) skipped.* (\d+) failed", summary).groups())
        )

    assert parse() == (4, 0, 0)
    first = contents(output)
    assert first.keys() == {"a.conllu", "deep/b.conllu.gz", "deep/c.conllu", "empty.conllu"}
    assert first["a.conllu"] == run("parse", model, TEST).stdout_bytes
    assert parse() == (0, 4, 0)
    (output / "deep/c.conllu").write_text("spoiled")
    (output / "empty.conllu").unlink()
    assert parse() == (2, 2, 0) and contents(output) == first
    write(TEST.read_text().replace("a", "e"), "in/a.conllu")
    assert parse() == (1, 3, 0)
    assert parse("--beam-width", 2) == (4, 0, 0)
    assert parse("--beam-width", 2, pipeline=linear_model, status=1) == (3, 0, 1)


def test_inputs_with_one_name_do_not_collide(run, model, write, tmp_path):
    files = [write(conllu([0]), name) for name in ("x/a.conllu", "y/a.conllu", "y/a.txt")]
    run("parse", model, *files, "-o", tmp_path / "out")
    assert len(contents(tmp_path / "out")) == 3


@pytest.mark.parametrize("way", PARALLEL)
def test_all_ways_write_the_same_bytes_and_finish_around_a_bad_file(
    run, model, corpus, write, tmp_path, way
):
    write(TRAIN.read_text() * 3 + "1\tx\n", "in/bad.conllu")
    run("parse", model, corpus, "-o", tmp_path / "one", "--confidence", status=1)
    command = [
        *COMMAND,
        "parse",
        model,
        corpus,
        "-o",
        tmp_path / "two",
        "--confidence",
        *PARALLEL[way],
    ]
    result = subprocess.run(command, capture_output=True, text=True, timeout=240)
    assert result.returncode == 1 and "Traceback" not in result.stderr
    assert re.search(r"bad.conllu, line \d+: 2 columns", result.stderr)
    assert contents(tmp_path / "two") == contents(tmp_path / "one")
    assert len(contents(tmp_path / "two")) == 4


def family(marker):
    """The live processes that inherited an environment variable, with their command lines."""
    found = {}
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            if marker.encode() in (folder / "environ").read_bytes():
                found[int(folder.name)] = (folder / "cmdline").read_bytes()
        except OSError:
            continue
    return found


def start(model, corpus, output, way):
    """Gives the running command once it has written some of its large file."""
    environment = os.environ | {"FAMILY": str(output), "SPT_NOENV": "1"}
    command = [*COMMAND, "parse", model, corpus, "-o", output, *PARALLEL[way]]
    process = subprocess.Popen(command, env=environment)
    wait_for(lambda: any(path.stat().st_size for path in output.glob(".large*")))
    return process, f"FAMILY={output}"


def listening_addresses(pids):
    sockets = {
        os.path.realpath(fd).rpartition("[")[2][:-1]
        for p in pids
        for fd in Path(f"/proc/{p}/fd").glob("*")
    }
    rows = [
        line.split()
        for table in Path("/proc/net").glob("tcp*")
        for line in table.read_text().splitlines()
    ]
    return {row[1].partition(":")[0] for row in rows if row[3] == "0A" and row[9] in sockets}


@pytest.fixture(scope="session")
def large(run, model, tmp_path_factory):
    """A folder with a large file, and its parses. Shared, so no test may change it."""
    corpus, expected = map(tmp_path_factory.mktemp, ("large", "expected"))
    (corpus / "first.conllu").write_text(TEST.read_text())
    copies = (f"# copy = {i}\n{TRAIN.read_text()}" for i in range(150))
    (corpus / "large.conllu").write_text("".join(copies))
    run("parse", model, corpus, "-o", expected)
    return corpus, contents(expected)


@on_linux
@pytest.mark.parametrize("way", PARALLEL)
def test_a_killed_worker_costs_nothing(model, large, tmp_path, way):
    (corpus, expected), output = large, tmp_path / "out"
    process, marker = start(model, corpus, output, way)
    if way == "ray":
        loopback = {
            "0100007F",
            "0000000000000000FFFF00000100007F",
            "00000000000000000000000001000000",
        }
        assert set() < listening_addresses(family(marker)) <= loopback
        assert not any(b"dashboard.py" in command for command in family(marker).values())
    is_worker = re.compile(rb"ray::_work|spawn_main").search
    os.kill(
        wait_for(lambda: [p for p, c in family(marker).items() if is_worker(c)])[0], signal.SIGKILL
    )
    assert process.wait(240) == 0 and contents(output) == expected
    wait_for(lambda: not family(marker))


@on_linux
@pytest.mark.slow
@pytest.mark.parametrize("way", PARALLEL)
def test_a_killed_command_leaves_nothing_that_looks_finished_and_can_be_run_again(
    run, model, large, tmp_path, way
):
    (corpus, expected), output = large, tmp_path / "out"
    process, marker = start(model, corpus, output, way)
    process.kill()
    process.wait()
    assert [name for name in contents(output) if not name.startswith(".")] == ["first.conllu"]
    wait_for(lambda: not family(marker))
    assert "1 skipped" in run("parse", model, corpus, "-o", output).stderr
    assert contents(output) == expected


def test_a_model_that_workers_cannot_load_is_one_message(run):
    assert "cannot load" in run("parse", "nowhere", TEST, "--n-process", 2, status=1).stderr


def test_without_the_extra_the_message_says_how_to_install_it(run, model, monkeypatch):
    monkeypatch.setitem(sys.modules, "ray", None)
    said = run("parse", model, TEST, "--ray", "local", status=1).stderr
    assert 'the extra `ray`: pip install "ray>=' in said and "spacy-nonproj" not in said


def test_ray_reserves_the_gpu_that_is_asked_for(model, monkeypatch):
    ray = pytest.importorskip("ray")
    asked = {}
    monkeypatch.setattr(os, "environ", os.environ | {"CUDA_VISIBLE_DEVICES": "4,5"})
    monkeypatch.setattr(ray, "init", lambda **settings: asked.update(cluster=settings["num_gpus"]))
    monkeypatch.setattr(ray, "remote", lambda **settings: asked.update(settings) or id)
    monkeypatch.setattr(ray, "put", id)
    monkeypatch.setattr(ray, "cluster_resources", lambda: {"GPU": asked["cluster"]})
    with ray_mapper(ParseOptions(str(model), gpu_id=1), "local", 2) as mapper:
        list(mapper([]))
    assert (asked["num_gpus"], os.environ["CUDA_VISIBLE_DEVICES"]) == (0.5, "5")
    monkeypatch.setattr(ray, "cluster_resources", dict)
    with (
        pytest.raises(InputError, match="has no GPU"),
        ray_mapper(ParseOptions(str(model), gpu_id=0), "local", 1),
    ):
        pass


@pytest.mark.linux
def test_a_signal_while_a_worker_is_being_started_ends_cleanly(run, model, monkeypatch, capfd):
    spawn = multiprocessing.util.spawnv_passfds

    def spawn_and_signal(path, arguments, descriptors):
        process_id = spawn(path, arguments, descriptors)
        if "--multiprocessing-fork" in arguments:
            signal.raise_signal(signal.SIGTERM)
        return process_id

    monkeypatch.setattr(multiprocessing.util, "spawnv_passfds", spawn_and_signal)
    assert "SIGTERM" in run("parse", model, TEST, "--n-process", 2, status=143).stderr
    assert not multiprocessing.active_children() and "Traceback" not in capfd.readouterr().err
