"""Scores the teacher and the student of `train --teacher auto`, each with one idea taken out.

After `--` come that run's arguments, less `--teacher` and `--output`. Its encoder and its teacher
are used again, and the student is trained anew with each seed.
"""

import argparse
import shutil
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from random import Random
from statistics import mean
from unittest.mock import patch

import spacy

from spacy_nonproj.cli.commands import COMMANDS, make_app
from spacy_nonproj.display.tables import Table
from spacy_nonproj.model.rivals import Rivals
from spacy_nonproj.training.further import parsers_in
from spacy_nonproj.training.stages import sentence_choice, teaching
from spacy_nonproj.training.stages.loop import BEST, LAST
from spacy_nonproj.training.stages.sentence_choice import Resemblance
from spacy_nonproj.training.stages.stage import STAGES
from spacy_nonproj.training.stages.teacher import LabelledText
from spacy_nonproj.training.treebanks import corpus

from .last_stage import score

NOTHING = "nothing"
BLOCKS = Resemblance.blocks
COUNTS = LabelledText.counts


def blocks_by_chance(resemblance: Resemblance, lines: list[str]):
    for block in BLOCKS(resemblance, lines):
        yield block._replace(resemblance=Random(block.lines[0]).random())


# For each idea, what takes it out. With no hard trees, a third pass keeps the reading as long.
PATCHES = {
    NOTHING: [],
    "choice": [
        patch.object(Resemblance, "blocks", blocks_by_chance),
        patch.object(sentence_choice, "WEIGHTS", (1.0, 0.0, 0.0)),
        patch.object(sentence_choice, "POOL_RATIO", 1.2),
    ],
    "rivals+hard-trees+mix": [
        patch.object(corpus, "read_rivals", lambda sentence: Rivals()),
        patch.object(LabelledText, "counts", lambda trees: [COUNTS(trees)[0], 0]),
        patch.object(teaching, "PASSES", 3),
        patch.object(corpus, "mix", lambda taught, treebanks: taught),
        patch.object(teaching, "TREEBANK_SHARE", 0),
    ],
}


def teachers_without(whole: Path) -> dict[str, Path]:
    """Return the teacher's pipeline for each part that it can do without."""
    teacher = whole / STAGES / "teacher"
    alone = teacher / "transformer-alone"
    nlp = spacy.load(teacher / BEST)
    parser = parsers_in(nlp)[0].core
    parser.tuning = replace(parser.tuning, beside_share=0.0)
    nlp.to_disk(alone)
    return {
        NOTHING: teacher / BEST,
        "the transformer": teacher / STAGES / "beside" / BEST,
        "the network beside it": alone,
        "the transformer's tuning": teacher / STAGES / "frozen" / LAST,
    }


def student_without(idea: str, seed: int, whole: Path, arguments: list[str], n_words: int) -> Path:
    """Return the model of the student that lacks an idea. That of NOTHING and seed 0 is first."""
    students, stages = whole / f"students-{n_words}", whole / STAGES
    output = students / f"without-{idea}-{seed}"
    if (output / BEST).exists():
        return output / BEST
    shutil.copytree(stages / "text", output / STAGES / "text", dirs_exist_ok=True)
    trees = students / f"without-{idea if idea == 'choice' else NOTHING}-0/{STAGES}/model-labelled"
    if trees.exists() and not trees.is_relative_to(output):
        shutil.copytree(trees, output / STAGES / trees.name, dirs_exist_ok=True)
    options = ["--teacher", stages / "teacher" / BEST, "--pretrained", stages / "pretrained"]
    options += ["--output", output, "--system.seed", seed]
    with ExitStack() as stack:
        for change in [patch.object(teaching, "SLOW_WORDS", n_words), *PATCHES[idea]]:
            stack.enter_context(change)
        if make_app(COMMANDS)(["train", *arguments, *map(str, options)], standalone_mode=False):
            raise SystemExit(f"Training without {idea} failed.")
    return output / BEST


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("output", type=Path, help="the output folder of `train`")
    options.add_argument("dev", type=Path)
    options.add_argument("arguments", nargs="+", help="those of `train`")
    options.add_argument("--idea", action="append", choices=PATCHES, help="by default, each")
    options.add_argument("--words", type=int, default=teaching.SLOW_WORDS, help="to be labelled")
    options.add_argument("--seeds", type=int, default=3)
    given = options.parse_args()
    columns = ["taken out", "LAS", "crossing F"]
    rows = []
    for idea in dict.fromkeys([NOTHING, *(given.idea or PATCHES)]):
        rest = (given.output, given.arguments, given.words)
        runs = [score(student_without(idea, seed, *rest), given.dev) for seed in range(given.seeds)]
        rows.append([idea, *map(mean, zip(*runs))])
    print(Table(f"The student on {given.dev.name}", columns, rows))
    teachers = teachers_without(given.output)
    rows = [[part, *score(teacher, given.dev)] for part, teacher in teachers.items()]
    print(Table(f"The teacher on {given.dev.name}", columns, rows))


if __name__ == "__main__":
    main()
