"""Runs a command on one thread, and gives its time and peak memory."""

import hashlib
import os
import platform
import re
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryFile
from typing import NamedTuple

import spacy_nonproj
from spacy_nonproj.model.kernels.table import INSTRUCTION_SET
from spacy_nonproj.parsing.processes import ONE_THREAD

FEWEST_PAIRS = 5
NONPROJ = ("-m", "spacy_nonproj")
# A child's peak starts from its parent's size, so a small process stands between and measures.
WATCH = """
import resource, subprocess, sys
status = subprocess.call(sys.argv[1:])
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(peak / (2**20 if sys.platform == "darwin" else 2**10))
sys.exit(status)
"""


class Run(NamedTuple):
    seconds: float
    megabytes: float  # of the largest process
    output: str
    messages: str


def python(*arguments: object, interpreter: str = sys.executable) -> Run:
    command = [sys.executable, "-c", WATCH, interpreter, *map(str, arguments)]
    with TemporaryFile("w+") as errors:
        start = time.perf_counter()
        done = subprocess.run(
            command, env=os.environ | ONE_THREAD, stdout=subprocess.PIPE, stderr=errors, text=True
        )
        seconds = time.perf_counter() - start
        errors.seek(0)
        messages = errors.read()
    if done.returncode:
        sys.exit(f"{' '.join(command[3:])} failed:\n{done.stdout}{messages}")
    output, _, megabytes = done.stdout.rstrip().rpartition("\n")
    return Run(seconds, float(megabytes), output, messages)


class Pair(NamedTuple):
    """Two rates that were measured one after the other, and the range of all such pairs' ratios."""

    first: float
    second: float
    lowest: float
    highest: float

    def cells(self) -> list[str]:
        ratio = f"{self.second / self.first:.2f} ({self.lowest:.2f}-{self.highest:.2f})"
        return [f"{self.first:,.0f}", f"{self.second:,.0f}", ratio]


def median_pair(first: Callable[[], float], second: Callable[[], float], n_pairs: int) -> Pair:
    """Measure two rates in turns, and return the pair whose ratio is the median.

    They take turns to go first, so that a drift in the machine's speed favours neither.
    """
    pairs = [(second(), first())[::-1] if i % 2 else (first(), second()) for i in range(n_pairs)]
    pairs.sort(key=lambda pair: pair[1] / pair[0])
    lowest, highest = (b / a for a, b in (pairs[0], pairs[-1]))
    return Pair(*pairs[(n_pairs - 1) // 2], lowest, highest)


def processor() -> str:
    details = Path("/proc/cpuinfo")
    text = details.read_text() if details.exists() else ""
    found = dict(re.findall(r"^(model name|cpu family|model)\s*: (.*)", text, re.MULTILINE))
    name = found.pop("model name", platform.processor() or platform.machine())
    return ", ".join([name, *(f"{key} {value}" for key, value in found.items()), INSTRUCTION_SET])


def code_version() -> str:
    """A digest of the package's files, so that nothing that other code made is used again."""
    files = sorted(Path(spacy_nonproj.__file__).parent.rglob("*"))
    kept = (file.read_bytes() for file in files if file.suffix in (".py", ".cfg", ".so", ".pyd"))
    return hashlib.sha256(b"".join(kept)).hexdigest()[:10]


def part_of(treebank: Path, part: str) -> Path:
    return next(treebank.glob(f"*{part}.conllu"))
