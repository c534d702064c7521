"""Trains a paper's system and its baselines on corpus/, and writes its main table to metrics/."""

import json
import sys
from pathlib import Path

from treebank import CORPUS, arguments, run, train

from spacy_nonproj.errors import InputError
from spacy_nonproj.files.locks import own_folder

PARSER = "components.nonproj_parser"
Options = list[str]


def system(name: str, scheme: str = "head") -> Options:
    return ["--system", name, f"{PARSER}.scheme={scheme}"]


def features(preset: str, moves: list[str], labels: list[str]) -> Options:
    names = {"templates": moves, "label_templates": labels}
    changes = [f"{PARSER}.model.scorer.{key}={json.dumps(sets)}" for key, sets in names.items()]
    return ["--preset", preset, *changes]


def linear(learner: str, moves: list[str], labels: list[str]) -> Options:
    return [*features("linear", moves, labels), f"{PARSER}.learner={learner}"]


TABLE_2 = ["nivre_nilsson"], ["nivre_nilsson"]
ATTARDI = ["attardi"], ["attardi"]
# The paper's projective step and its baselines are MaltParser, for which `rich` stands.
MALT = linear("svm", ["rich"], ["arc"])
PERCEPTRON = linear("perceptron", ["rich"], ["arc"])
BEAM = [f"{PARSER}.beam_width=8"]
# For each paper, the rows of its table.
PAPERS: dict[str, dict[str, Options]] = {
    "nivre-nilsson": {
        scheme: features("memory", *TABLE_2) + system("pseudo_projective", scheme)
        for scheme in ("baseline", "head", "head+path", "path")
    },
    "lacroix-bechet": {
        "pseudo-projective": MALT + system("pseudo_projective"),
        "covington": MALT + system("covington"),
        "three-step": linear("svm", ["rich", "three_step"], ["arc"]) + system("three_step"),
    },
    "attardi": {
        **{
            learner: linear(learner, *ATTARDI) + system("attardi")
            for learner in ("maxent", "svm", "winnow", "perceptron")
        },
        "memory": features("memory", *ATTARDI) + system("attardi"),
    },
    "beyond-maltparser": {
        "projective": PERCEPTRON + system("pseudo_projective", "baseline"),
        "swap": PERCEPTRON + system("swap"),
        "swap-beam": PERCEPTRON + system("swap") + BEAM,
        "swap-beam-global": [*PERCEPTRON, *system("swap"), *BEAM, f"{PARSER}.training=global"],
    },
}


def main(paper: str, *options: str) -> None:
    parses, test = [], CORPUS / "test.conllu"
    for name, own in PAPERS[paper].items():
        folder = Path("training", paper, name)
        parses.append(Path("metrics", paper, f"{name}.conllu"))
        train("--output", str(folder), *own, *options)
        run("parse", folder / "model-best", test, "--output", parses[-1])
    run("compare", test, *parses, "--no-punct", "--html", Path("metrics", f"{paper}.html"))


if __name__ == "__main__":
    try:
        with own_folder(CORPUS):
            main(*arguments(sys.argv[1:]))
    except InputError as error:
        sys.exit(f"Error: {error}")
