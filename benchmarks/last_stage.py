"""Scores a finished run of `train`, and does its last stage again with other seeds.

The stages before the last take most of the time, so they are shared. The run must have some.
Its files must lie within this folder, since a pipeline keeps no other paths.
"""

import argparse
import json
from pathlib import Path
from statistics import mean

import spacy
from thinc.api import fix_random_seed

from spacy_nonproj.display.tables import Table
from spacy_nonproj.training.further import ready_for_stage
from spacy_nonproj.training.stages.loop import BEST, LAST, run_loop
from spacy_nonproj.training.stages.stage import STAGES

from .measure import NONPROJ, python

# The stages that may come before the last, the latest first.
EARLIER = ("taught", "all-treebanks", "frozen")
SCORES = ("las", "nonproj_f")


def with_seed(output: Path, seed: int) -> Path:
    """Return the best model of the last stage with a seed. The run's own is taken for 0."""
    folder = output / f"seed-{seed}" if seed else output
    if not (folder / BEST).exists():
        previous = next(filter(Path.exists, (output / STAGES / name / LAST for name in EARLIER)))
        config = spacy.util.load_config(output / BEST / "config.cfg")
        config["system"]["seed"] = config["training"]["seed"] = seed
        fix_random_seed(seed)
        nlp = spacy.load(previous)
        ready_for_stage(nlp, config, learns_inventory=True)
        run_loop(nlp, folder, made_from=f"seed {seed}", gpu_id=-1, n_words=0)
    return folder / BEST


def score(model: Path, gold: Path) -> list[float]:
    """Return a model's SCORES on a file's gold words."""
    parsed = model.with_name(f"{gold.stem}.parsed.conllu")
    python(*NONPROJ, "parse", model, gold, "--output", parsed)
    scores = json.loads(python(*NONPROJ, "evaluate", gold, parsed, "--json").output)
    return [scores[name] for name in SCORES]


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("output", type=Path, help="the output folder of `train`")
    options.add_argument("gold", type=Path, help="the dev or test set")
    options.add_argument("--seeds", type=int, default=3)
    arguments = options.parse_args()
    seeds = range(arguments.seeds)
    runs = [score(with_seed(arguments.output, seed), arguments.gold) for seed in seeds]
    rows = [[seed, *run] for seed, run in zip(seeds, runs)] + [["mean", *map(mean, zip(*runs))]]
    print(Table(arguments.gold.name, ["seed", "LAS", "crossing F"], rows))


if __name__ == "__main__":
    main()
