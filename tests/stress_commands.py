"""Kills each command that writes, starts it twice at once, and fills the disk under it.

Each time, every output must be whole or absent, the message must name the cause, and a rerun must
leave just the files of an undisturbed run. It needs Linux, and root to mount a small disk.

    python tests/stress_commands.py SCRATCH_FOLDER [COMMAND...]
"""

import os
import random
import shutil
import signal
import subprocess
import sys
import time
from fnmatch import fnmatch
from pathlib import Path

TOY = Path(__file__).resolve().parent.parent / "examples/toy"
TRAIN, DEV, TEST = (TOY / f"toy-{part}.conllu" for part in ("train", "dev", "test"))
ENCODER = "--components.nonproj_parser.model.tok2vec"
SMALL = f"{ENCODER}.width 48 {ENCODER}.depth 1 {ENCODER}.embed.rows 2000"
BRIEF = f"--dev {DEV} {SMALL} --training.max_epochs 8 --training.eval_frequency 20"
HALF_PASS = "--pretraining.max_epochs 0.5"
STAGES = f"--text raw.txt --teacher teacher/model-best --also {TEST} {HALF_PASS}"
# Each command, and its outputs within the folder `out`.
COMMANDS = {
    "parse": ("parse teacher/model-best large.conllu -o out/a.conllu", ["a.conllu"]),
    "parse-packed": ("parse teacher/model-best large.conllu -o out/a.conllu.gz", ["a.conllu.gz"]),
    "parse-folder": (
        "parse teacher/model-best corpus -o out --n-process 2",
        ["large.conllu", "raw.conllu", "small.conllu"],
    ),
    "convert": ("convert large.conllu out/a.conll", ["a.conll"]),
    "convert-docbin": ("convert middle.conllu out/a.spacy", ["a.spacy"]),
    "projectivize": ("projectivize large.conllu -o out/a.conllu", ["a.conllu"]),
    "deprojectivize": ("deprojectivize large.conllu -o out/a.conllu", ["a.conllu"]),
    "show": ("show large.conllu --sentence 15000 -o out/a.svg", ["a.svg"]),
    "evaluate": ("evaluate middle.conllu middle.conllu --html out/a.html", ["a.html"]),
    "compare": ("compare middle.conllu middle.conllu middle.conllu --html out/a.html", ["a.html"]),
    "pretrain": (
        f"pretrain raw.txt --treebank {TRAIN} -o out {SMALL} --pretraining.max_epochs 3",
        ["encoder.bin", "pretraining.json"],
    ),
    "train": (f"train {TRAIN} -o out {BRIEF}", ["model-best", "model-last"]),
    "train-stages": (f"train {TRAIN} -o out {BRIEF} {STAGES}", ["model-best", "model-last"]),
    "build": (
        f"build hu_szeged --ud-source ud --text raw.txt -o out {BRIEF} {HALF_PASS}",
        ["model-best", "model-last", "README.md", "*.whl"],
    ),
}
N_KILLS = 10
SIGNALS = {signal.SIGKILL: "", signal.SIGINT: "Ctrl-C", signal.SIGTERM: "SIGTERM"}
KILLS = [signal.SIGKILL] * N_KILLS + [signal.SIGINT, signal.SIGTERM] * 2
# The disk has room for these shares of the output.
ROOM = (0.0, 0.3, 0.6, 0.9)
PAGE = 4096
# These runs are too short for checkpoints at the usual intervals.
TRAINING = ("pretrain", "train", "build")
WITH_MANY_CHECKPOINTS = """
import runpy
from spacy_nonproj.cli.signals import exit_on_signals
exit_on_signals()
from spacy_nonproj.training import checkpoints
checkpoints.LEAST_SECONDS, checkpoints.TIME_SHARE = 0.1, 0.3
runpy.run_module("spacy_nonproj", run_name="__main__")
"""


def start(command, folder):
    trains = command.startswith(TRAINING)
    program = ("-c", WITH_MANY_CHECKPOINTS) if trains else ("-m", "spacy_nonproj")
    return subprocess.Popen(
        [sys.executable, *program, *command.split()],
        cwd=folder,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def finish(process):
    said = process.communicate(timeout=300)[1]
    assert "Traceback" not in said, said
    return process.returncode, said


def contents(folder):
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


class Trial:
    def __init__(self, name, folder):
        self.command, self.outputs = COMMANDS[name]
        self.folder, self.out = folder, folder / "out"
        self.clear()
        began = time.monotonic()
        assert finish(start(self.command, folder))[0] == 0
        self.seconds = time.monotonic() - began
        self.expected = contents(self.out)
        self.n_resumed = 0

    def clear(self):
        shutil.rmtree(self.out, ignore_errors=True)
        self.out.mkdir(exist_ok=True)

    def check_whole_or_absent(self):
        found = contents(self.out)
        for output in self.outputs:
            own, whole = (
                {name: data for name, data in files.items() if fnmatch(name.split("/")[0], output)}
                for files in (found, self.expected)
            )
            if self.command.startswith("build") and output == "model-best":
                # Its last stage adds the name, the licence and the scores to a whole pipeline.
                own.pop("model-best/meta.json", None)
                del whole["model-best/meta.json"]
            assert own in ({}, whole), f"{output} is there, and not whole"
        if models := list(self.out.glob("unfinished-*/model-*")):
            import spacy

            assert all(map(spacy.load, models))

    def check_rerun(self):
        status, said = finish(start(self.command, self.folder))
        found = contents(self.out)
        differing = [x for x in found | self.expected if found.get(x) != self.expected.get(x)]
        assert status == 0 and not differing, (said, differing)
        self.n_resumed += "Going on" in said

    def kill(self, number, chance):
        """Draws another moment if the command had ended before the signal."""
        while True:
            self.clear()
            process = start(self.command, self.folder)
            time.sleep(chance.uniform(0.05, self.seconds))
            # A terminal sends Ctrl-C to the workers too.
            (os.killpg if number == signal.SIGINT else os.kill)(process.pid, number)
            status, said = finish(process)
            if status:
                break
        self.check_whole_or_absent()
        assert SIGNALS[number] in said or contents(self.out) == self.expected, said
        self.check_rerun()

    def start_twice(self):
        self.clear()
        first, second = sorted(map(finish, [start(self.command, self.folder) for _ in range(2)]))
        assert first[0] == 0 and second[0] == 1 and "another run" in second[1], (first, second)
        assert contents(self.out) == self.expected

    def fill_disk(self, share):
        self.clear()
        size = PAGE + int(share * sum(map(len, self.expected.values()))) // PAGE * PAGE
        subprocess.check_call(["mount", "-t", "tmpfs", "-o", f"size={size}", "tmpfs", self.out])
        try:
            (self.out / "other").write_bytes(bytes(PAGE))
            status, said = finish(start(self.command, self.folder))
            assert status == 1 and "out" in said and "No space left on device" in said, said
            self.check_whole_or_absent()
            subprocess.check_call(["mount", "-o", "remount,size=1g", self.out])
            (self.out / "other").unlink()
            self.check_rerun()
        finally:
            subprocess.check_call(["umount", self.out])


def make_inputs(folder):
    treebank = TRAIN.read_text(encoding="utf-8")
    text = "".join(x[9:] + "\n" for x in treebank.split("\n") if x.startswith("# text")) * 20
    files = {"large.conllu": treebank * 60, "raw.txt": text, "small.conllu": treebank}
    (folder / "corpus").mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        for path in (folder / name, folder / "corpus" / name):
            path.write_text(content, encoding="utf-8")
    (folder / "middle.conllu").write_text(treebank * 10, encoding="utf-8")
    for repository, name in (
        ("UD_Hungarian-Szeged", "hu_szeged"),
        ("UD_Hungarian-Other", "hu_other"),
    ):
        (folder / "ud" / repository).mkdir(parents=True, exist_ok=True)
        for part, path in {"train": TRAIN, "dev": DEV, "test": TEST}.items():
            shutil.copy(path, folder / "ud" / repository / f"{name}-ud-{part}.conllu")
    assert finish(start(f"train {TRAIN} -o teacher {BRIEF}", folder))[0] == 0


def main(folder, *names):
    folder, chance = Path(folder).resolve(), random.Random(0)
    make_inputs(folder)
    for name in names or COMMANDS:
        trial = Trial(name, folder)
        for number in KILLS:
            trial.kill(number, chance)
        trial.start_twice()
        for share in ROOM:
            trial.fill_disk(share)
        print(f"{name}: {len(KILLS)} kills, two at once, {len(ROOM)} full disks: right", flush=True)
        if name.startswith(TRAINING):
            assert trial.n_resumed, "no run was stopped after a checkpoint"
            print(f"  {trial.n_resumed} reruns went on from a checkpoint", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
