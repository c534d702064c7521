"""Trains parsers on the same treebanks, and prints accuracy, time and memory side by side.

A parser is `spacy`, `spacy_in_stage`, `udpipe`, or a preset with any changes after `+`, such as
`efficiency+three_step`. `@8` after that sets the beam's width when parsing. Trained models are
kept in --work, and used again until the code changes.
"""

import argparse
import json
from importlib.util import find_spec
from pathlib import Path
from statistics import mean

from spacy_nonproj.display.tables import Table
from spacy_nonproj.syntax.systems import SYSTEMS

from .measure import NONPROJ, code_version, part_of, python

PEERS = ("spacy", "spacy_in_stage", "udpipe")
PARSER = "--components.nonproj_parser"
CHANGES = {
    **{system: ["--system", system] for system in SYSTEMS},
    "baseline": [f"{PARSER}.scheme", "baseline"],
    "path": [f"{PARSER}.scheme", "path"],
    "head_path": [f"{PARSER}.scheme", "head+path"],
    "global": [f"{PARSER}.training", "global"],
    "joint": [f"{PARSER}.joint_tags", 3],
    "beam": [f"{PARSER}.beam_width", 8],
    "maxent": [f"{PARSER}.learner", "maxent"],
    "winnow": [f"{PARSER}.learner", "winnow"],
    "perceptron": [f"{PARSER}.learner", "perceptron"],
}


def language_of(treebank: Path) -> str:
    """From a folder named like la_perseus."""
    code = treebank.name.partition("_")[0]
    return code if find_spec(f"spacy.lang.{code}") else "xx"


def train(name: str, treebank: Path, folder: Path, seed: int) -> float:
    record, files = folder / "seconds", [part_of(treebank, part) for part in ("train", "dev")]
    if not record.exists():
        folder.mkdir(parents=True, exist_ok=True)
        preset, *changes = name.split("+")
        if name in PEERS:
            run = python("-m", "benchmarks.peers", name, *files, folder)
        else:
            options = [option for change in changes for option in CHANGES[change]]
            arguments = [files[0], "--dev", files[1], "--output", folder, "--preset", preset]
            arguments += ["--lang", language_of(treebank)]
            run = python(*NONPROJ, "train", *arguments, *options, "--system.seed", seed)
        record.write_text(str(run.seconds))
    return float(record.read_text())


def score(name: str, width: str, gold: Path, folder: Path) -> dict:
    parsed = folder / f"{gold.stem}{width and '@' + width}.conllu"
    record = parsed.with_suffix(".json")
    if not record.exists():
        if name == "udpipe":
            run = python("-m", "benchmarks.peers", "parse", folder / "model.udpipe", gold, parsed)
        else:
            options = ["--beam-width", width] if width else []
            run = python(
                *NONPROJ,
                "parse",
                folder / "model-best",
                gold,
                "--columns=all",
                "-o",
                parsed,
                *options,
            )
        scores = json.loads(python(*NONPROJ, "evaluate", gold, parsed, "--json").output)
        record.write_text(json.dumps(scores | {"megabytes": run.megabytes}))
    return json.loads(record.read_text())


def spread(values: list[float]) -> str:
    return f"{mean(values):.1f}" + (f" ({min(values):.1f}-{max(values):.1f})" if values[1:] else "")


def accuracy_table(arguments: argparse.Namespace, treebank: Path) -> Table:
    rows = []
    for parser in arguments.parsers:
        name, _, width = parser.partition("@")
        seeds = range(1 if name in PEERS else arguments.seeds)
        work = arguments.work / ("peers" if name in PEERS else code_version()) / treebank.name
        folders = [work / f"{name}{seed or ''}" for seed in seeds]
        seconds = mean(train(name, treebank, folder, seed) for seed, folder in zip(seeds, folders))
        runs = [score(name, width, part_of(treebank, arguments.part), f) for f in folders]
        cells = [[run[key] for run in runs] for key in ("las", "nonproj_f", "nonproj_r")]
        cells += [
            [r["by_kind"][f"crossing_{side}"]["las"] for r in runs] for side in ("left", "right")
        ]
        size = sum(f.stat().st_size for f in folders[0].glob("model-best/**/*")) or sum(
            f.stat().st_size for f in folders[0].glob("*.udpipe")
        )
        sizes = round(seconds), round(runs[0]["megabytes"]), round(size / 1e6)
        rows.append(
            [parser, *map(spread, cells), f"{mean(run['upos'] for run in runs):.1f}", *sizes]
        )
    header = ["parser", "LAS", "crossing F", "R", "left R", "right R", "UPOS"]
    title = f"{treebank.name}, {arguments.part}"
    return Table(title, [*header, "training s", "peak MB", "disk MB"], rows)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("treebanks", nargs="+", type=Path, help="folders with train, dev and test")
    options.add_argument(
        "--parsers", nargs="+", default=["spacy", "udpipe", "efficiency", "accuracy"]
    )
    options.add_argument("--seeds", type=int, default=1)
    options.add_argument("--part", choices=["dev", "test"], default="test")
    options.add_argument("--work", type=Path, default=Path("build/benchmarks"))
    arguments = options.parse_args()
    for treebank in arguments.treebanks:
        print(accuracy_table(arguments, treebank), flush=True)


if __name__ == "__main__":
    main()
