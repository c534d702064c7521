"""Trains the student of a finished `train --teacher auto` again, with one idea taken out.

After `--` come that run's arguments, less `--teacher` and `--output`. Its encoder, teacher and
trees are used again. A score is the mean over seeds of the last stage.
"""

import argparse
import shutil
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from random import Random
from statistics import mean
from unittest.mock import patch

from spacy_nonproj.cli.commands import COMMANDS, make_app
from spacy_nonproj.display.tables import Table
from spacy_nonproj.model.rivals import Rivals
from spacy_nonproj.training.raw_text.resemblance import Resemblance
from spacy_nonproj.training.scaling import REORDERING
from spacy_nonproj.training.stages import choice, teaching
from spacy_nonproj.training.stages.loop import BEST
from spacy_nonproj.training.stages.request import STAGES
from spacy_nonproj.training.treebanks import reader

from .last_stage import score, with_seed

LABEL_TEXT = teaching._label_text
BLOCKS = Resemblance.blocks


def without_hard_trees(*arguments):
    return replace(LABEL_TEXT(*arguments), n_hard_words=0)


def blocks_by_chance(resemblance: Resemblance, lines: list[str]):
    for block in BLOCKS(resemblance, lines):
        yield block._replace(resemblance=Random(block.lines[0]).random())


# For each idea, what takes it out. With no hard trees, a third pass keeps the reading as long.
PATCHES = {
    "rivals": [patch.object(reader, "read_rivals", lambda sentence: Rivals())],
    "choice": [
        patch.object(Resemblance, "blocks", blocks_by_chance),
        patch.object(choice, "WEIGHTS", (1.0, 0.0, 0.0)),
        patch.object(choice, "POOL_RATIO", 1.2),
    ],
    "hard-trees": [
        patch.object(teaching, "_label_text", without_hard_trees),
        patch.object(teaching, "PASSES", 3),
    ],
    "treebank-mix": [patch.object(reader, "mix", lambda taught, treebanks: taught)],
    "reordering": [],
}


def train_without(idea: str, whole: Path, arguments: list[str]) -> Path:
    """Return the output folder of the student that lacks an idea."""
    output, stages = whole / f"without-{idea}", whole / STAGES
    if (output / BEST).exists():
        return output
    for name in ["text"] if idea == "choice" else ["text", "model-labelled"]:
        shutil.copytree(stages / name, output / STAGES / name, dirs_exist_ok=True)
    options = ["--teacher", stages / "teacher" / BEST, "--pretrained", stages / "pretrained"]
    options += ["--output", output, *([f"--{REORDERING}", 0] if idea == "reordering" else [])]
    with ExitStack() as stack:
        for change in PATCHES[idea]:
            stack.enter_context(change)
        if make_app(COMMANDS)(["train", *arguments, *map(str, options)], standalone_mode=False):
            raise SystemExit(f"Training without {idea} failed.")
    return output


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("output", type=Path, help="the output folder of `train`")
    options.add_argument("dev", type=Path)
    options.add_argument("arguments", nargs="+", help="those of `train`")
    options.add_argument("--idea", action="append", choices=PATCHES, help="by default, each")
    options.add_argument("--seeds", type=int, default=3)
    given = options.parse_args()
    rows = []
    for idea in ["nothing", *(given.idea or PATCHES)]:
        output = given.output
        if idea in PATCHES:
            output = train_without(idea, output, given.arguments)
        runs = [score(with_seed(output, seed), given.dev) for seed in range(given.seeds)]
        rows.append([idea, *map(mean, zip(*runs))])
    print(Table(given.dev.name, ["taken out", "LAS", "crossing F"], rows))


if __name__ == "__main__":
    main()
