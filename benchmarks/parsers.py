"""Trains parsers on the same treebanks, and prints accuracy, time, speed and memory side by side.

A parser is `spacy`, `spacy_in_stage`, `udpipe`, or a preset with any changes after `+`, such as
`efficiency+three_step`. `@8` after that sets the beam's width when parsing. Trained models are
kept in --work, and used again.
"""

import argparse
import json
from pathlib import Path
from statistics import mean, median

from spacy_nonproj.display.tables import Table
from spacy_nonproj.systems import SYSTEMS

from .measure import NONPROJ, part_of, python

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
    "perceptron": [f"{PARSER}.learner", "perceptron"],
}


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
            run = python(*NONPROJ, "train", *arguments, *options, "--system.seed", seed)
        record.write_text(str(run.seconds))
    return float(record.read_text())


def score(name: str, width: str, gold: Path, folder: Path) -> dict:
    parsed = folder / f"{gold.stem}{width and '@' + width}.conllu"
    record = parsed.with_suffix(".json")
    if not record.exists():
        if name == "udpipe":
            run = python("-m", "benchmarks.peers", "parse", folder, gold, parsed)
        else:
            options = ["--beam-width", width] if width else []
            run = python(
                *NONPROJ, "parse", folder / "model-best", gold, "--tag", "-o", parsed, *options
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
        folders = [arguments.work / treebank.name / f"{name}{seed or ''}" for seed in seeds]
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


def speed_table(arguments: argparse.Namespace) -> Table:
    """The parsers take turns, since the machine's speed drifts."""
    treebank = arguments.treebanks[0]
    text = arguments.text or [part_of(treebank, "test")]
    rates: dict[str, list[dict]] = {parser: [] for parser in arguments.parsers}
    for _ in range(arguments.rounds):
        for parser, runs in rates.items():
            name, _, width = parser.partition("@")
            run = python(
                "-m", "benchmarks.speed", arguments.work / treebank.name / name, width or 0, *text
            )
            runs.append(json.loads(run.output))
    medians = {
        p: [median(r.get(k, 0) for r in runs) for k in ("pipe", "single")]
        for p, runs in rates.items()
    }
    first = medians[arguments.parsers[0]]
    rows = [
        [parser, round(pipe), pipe / first[0], round(single), single / (first[1] or 1)]
        for parser, (pipe, single) in medians.items()
    ]
    header = ["parser", "nlp.pipe", "ratio", "one sentence a call", "ratio"]
    return Table(f"Words a second on one core, models of {treebank.name}", header, rows)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("treebanks", nargs="+", type=Path, help="folders with train, dev and test")
    options.add_argument(
        "--parsers", nargs="+", default=["spacy", "udpipe", "efficiency", "accuracy"]
    )
    options.add_argument("--seeds", type=int, default=1)
    options.add_argument("--part", choices=["dev", "test"], default="test")
    options.add_argument("--rounds", type=int, default=3, help="of timing; 0 for none")
    options.add_argument("--text", nargs="+", type=Path, help="to time on; default: the test set")
    options.add_argument("--work", type=Path, default=Path("build/benchmarks"))
    arguments = options.parse_args()
    for treebank in arguments.treebanks:
        print(accuracy_table(arguments, treebank), flush=True)
    if arguments.rounds:
        print(speed_table(arguments))


if __name__ == "__main__":
    main()
