"""Times each stage of `train` on one core against another release.

After `--` come the arguments of `train`, less `--output`. A run with a teacher is too long to do
in many pairs. So the two runs take turns of a second, and any drift in the machine's speed is the
same for both.
"""

import argparse
import os
import re
import signal
import subprocess
import sys
import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from spacy_nonproj.corpus.processes import ONE_THREAD
from spacy_nonproj.display.tables import Table

from .measure import NONPROJ, processor

TURN_SECONDS = 1.0
# What `train` says as it begins a stage, or a part of the stage on a teacher's trees.
BEGINNING = re.compile(
    r"^(?:Stage \d+ of \d+\. .*|Choosing the sentences|The teacher is parsing)"
    r"|(?<= words in )model-labelled trees",
    re.MULTILINE,
)


class PacedRun:
    """A run of `train` that goes on only in its turns. `seconds` has their time, by stage."""

    def __init__(self, interpreter: str, arguments: list[str], folder: Path) -> None:
        folder.mkdir()
        self.log = folder / "log"
        self.seconds = defaultdict[str, float](float)
        # Only a turn sets this, so a process that ends before its first turn is still checked.
        self.is_finished = False
        # With -I, the other release does not import the package in the current folder.
        command = [interpreter, "-I", *NONPROJ, "train", *arguments, "-o", str(folder / "output")]
        with open(self.log, "w") as log:
            self.process = subprocess.Popen(command, env=os.environ | ONE_THREAD, stderr=log)
        self.process.send_signal(signal.SIGSTOP)

    def take_turn(self) -> None:
        start = time.perf_counter()
        self.process.send_signal(signal.SIGCONT)
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(TURN_SECONDS)
        self.process.send_signal(signal.SIGSTOP)
        seconds = time.perf_counter() - start
        said = self.log.read_text(errors="replace")
        if self.process.returncode:
            sys.exit(f"{' '.join(self.process.args)} failed:\n{said}")
        self.seconds[["start", *BEGINNING.findall(said)][-1]] += seconds
        self.is_finished = self.process.returncode is not None


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("python", help="the interpreter of the other release")
    options.add_argument("arguments", nargs="+")
    given = options.parse_args()
    with TemporaryDirectory() as folder:
        runs = [
            PacedRun(interpreter, given.arguments, Path(folder, name))
            for name, interpreter in (("other", given.python), ("this", sys.executable))
        ]
        try:
            while unfinished := [run for run in runs if not run.is_finished]:
                # The one that is at the earlier stage catches up, so both do a stage together.
                earliest = min(len(run.seconds) for run in unfinished)
                for run in unfinished:
                    if len(run.seconds) == earliest:
                        run.take_turn()
        finally:
            for run in runs:
                run.process.kill()
    other, this = (run.seconds | {"in all": sum(run.seconds.values())} for run in runs)
    rows = [[x, round(other[x]), round(this[x]), other[x] / this[x]] for x in this if x in other]
    print(Table(f"Seconds on {processor()}", ["stage", "the other", "this one", "ratio"], rows))


if __name__ == "__main__":
    main()
