"""Gives a pipeline 50 corrected sentences with `train --from`, and scores what it gains and loses.

The sentences are drawn from its own test set, or with --other from another treebank's training set.
Each MODEL gets another draw.
"""

import argparse
import json
import random
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

from spacy_nonproj.display.tables import Table
from spacy_nonproj.sources.treebank import read_treebank

from .measure import NONPROJ, part_of, python

N_CORRECTIONS = 50
SCORES = ("las", "upos", "xpos", "ufeats")


def score(model: Path, gold: Path, folder: Path) -> list[float]:
    parsed = folder / "parsed.conllu"
    python(*NONPROJ, "parse", model, gold, "--columns", "all", "--output", parsed)
    scores = json.loads(python(*NONPROJ, "evaluate", gold, parsed, "--json").output)
    return [scores[name] for name in SCORES]


def trial(model: Path, seed: int, given: argparse.Namespace, folder: Path) -> list[float]:
    """Return the LAS on the corrections, the changes in SCORES, and the gain on the other."""
    rest = part_of(given.treebank, "test")
    source = part_of(given.other, "train") if given.other else rest
    sentences = [str(sentence) for sentence, _ in read_treebank(source)]
    random.Random(seed).shuffle(sentences)
    corrections = folder / "corrections.conllu"
    corrections.write_text("".join(sentences[:N_CORRECTIONS]), "utf-8")
    if not given.other:
        rest = folder / "rest.conllu"
        rest.write_text("".join(sentences[N_CORRECTIONS:]), "utf-8")
    also = ["--also", part_of(given.treebank, "train")] * given.also
    python(*NONPROJ, "train", corrections, "--from", model, *also, "--output", folder)

    def change(gold: Path) -> list[float]:
        before, after = (score(each, gold, folder) for each in (model, folder / "model-best"))
        return [new - old for old, new in zip(before, after)]

    gain = change(part_of(given.other, "test"))[:1] if given.other else []
    return [score(folder / "model-best", corrections, folder)[0], *change(rest), *gain]


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("treebank", type=Path, help="the folder of the models' own treebank")
    options.add_argument("models", metavar="MODEL", nargs="+", type=Path)
    options.add_argument("--other", type=Path, help="the folder of another treebank")
    options.add_argument("--also", action="store_true", help="give the old training set too")
    given = options.parse_args()
    rows = []
    for seed, model in enumerate(given.models):
        with TemporaryDirectory() as folder:
            rows.append([seed, *trial(model, seed, given, Path(folder))])
    rows.append(["mean", *map(mean, list(zip(*rows))[1:])])
    header = ["draw", "LAS on them", *SCORES, *(["LAS on the other"] if given.other else [])]
    print(Table(given.treebank.name, header, rows), flush=True)


if __name__ == "__main__":
    main()
