"""The arithmetic of the benchmarks."""

import subprocess

import pytest

from benchmarks import teaching
from benchmarks.measure import median_pair


def test_the_rates_are_those_of_the_median_pair_and_each_goes_first_in_turn():
    calls = []

    def rates(name, values):
        remaining = iter(values)
        return lambda: calls.append(name) or next(remaining)

    peer = rates("peer", [10, 50, 20, 40, 30])
    ours = rates("ours", [90, 100, 100, 120, 210])
    assert median_pair(peer, ours, 5).cells() == ["20", "100", "5.00 (2.00-9.00)"]
    assert calls[::2] == ["peer", "ours", "peer", "ours", "peer"]


def paced_run(tmp_path, script):
    """A run whose interpreter is a shell script."""
    interpreter = tmp_path / "python"
    interpreter.write_text(f"#!/bin/sh\ncd '{tmp_path}'\n{script}\n")
    interpreter.chmod(0o755)
    return teaching.PacedRun(str(interpreter), [], tmp_path / "run")


@pytest.mark.linux
def test_a_turn_counts_for_the_stage_that_was_last_begun(tmp_path, monkeypatch):
    monkeypatch.setattr(teaching, "TURN_SECONDS", 0.05)
    first, second = "Stage 1 of 2. Pretrain", "Stage 2 of 2. Train"
    wait = "until [ -e go ]; do sleep 0.01; done"
    run = paced_run(tmp_path, f"echo '{first}' >&2; {wait}; echo '{second}' >&2")
    while run.log.stat().st_size == 0:
        run.take_turn()
    run.take_turn()  # The line may have come just as the last turn ended.
    (tmp_path / "go").touch()
    while not run.is_finished:
        run.take_turn()
    assert [stage for stage in run.seconds if stage != "start"] == [first, second]


@pytest.mark.linux
def test_a_run_that_fails_is_not_timed(tmp_path):
    run = paced_run(tmp_path, "echo 'No such treebank.' >&2; exit 1")
    with pytest.raises(SystemExit, match="No such treebank"):
        while not run.is_finished:
            run.take_turn()


@pytest.mark.linux
def test_a_run_that_fails_before_its_first_turn_is_reported(tmp_path, monkeypatch):
    class EndedProcess(subprocess.Popen):
        def __init__(self, *arguments, **options):
            super().__init__(*arguments, **options)
            self.wait()

    monkeypatch.setattr(subprocess, "Popen", EndedProcess)
    run = paced_run(tmp_path, "echo 'No such treebank.' >&2; exit 1")
    with pytest.raises(SystemExit, match="No such treebank"):
        while not run.is_finished:
            run.take_turn()
