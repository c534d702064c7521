"""Runs a command on one thread, and gives its time and peak memory."""

import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryFile
from typing import NamedTuple

from spacy_nonproj.jobs.processes import ONE_THREAD

NONPROJ = ("-m", "spacy_nonproj")
# A child's peak starts from its parent's size, so a small process stands between and measures.
WATCH = """
import resource, subprocess, sys
status = subprocess.call([sys.executable, *sys.argv[1:]])
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(peak / (2**20 if sys.platform == "darwin" else 2**10))
sys.exit(status)
"""


class Run(NamedTuple):
    seconds: float
    megabytes: float  # of the largest process
    output: str


def python(*arguments: object) -> Run:
    command = [sys.executable, "-c", WATCH, *map(str, arguments)]
    with TemporaryFile("w+") as errors:
        start = time.perf_counter()
        done = subprocess.run(
            command, env=os.environ | ONE_THREAD, stdout=subprocess.PIPE, stderr=errors, text=True
        )
        seconds = time.perf_counter() - start
        if done.returncode:
            errors.seek(0)
            sys.exit(f"{' '.join(command[3:])} failed:\n{done.stdout}{errors.read()}")
    output, _, megabytes = done.stdout.rstrip().rpartition("\n")
    return Run(seconds, float(megabytes), output)


def part_of(treebank: Path, part: str) -> Path:
    return next(treebank.glob(f"*{part}.conllu"))
