"""Times `pretrain` on one core against another release, in alternating pairs."""

import argparse
import re
import sys
from functools import partial
from tempfile import TemporaryDirectory

from spacy_nonproj.display.tables import Table

from .measure import FEWEST_PAIRS, NONPROJ, median_pair, processor, python

# The difference between two such runs leaves out the start, and the reading of the text.
PASSES = (0.1, 3)
WORDS_READ = re.compile(r"Pretraining on ([\d,]+) words")


def words_and_seconds(
    interpreter: str, text: str, treebank: str, passes: float
) -> tuple[int, float]:
    with TemporaryDirectory() as folder:
        options = ("--treebank", treebank, "-o", folder, "--pretraining.max_epochs", passes)
        # With -I, the other release does not import the package in the current folder.
        run = python("-I", *NONPROJ, "pretrain", text, *options, interpreter=interpreter)
    return int(WORDS_READ.findall(run.messages)[0].replace(",", "")), run.seconds


def rate(interpreter: str, text: str, treebank: str) -> float:
    short, long = (words_and_seconds(interpreter, text, treebank, passes) for passes in PASSES)
    return (long[0] - short[0]) / (long[1] - short[1])


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("python", help="the interpreter of the other release")
    options.add_argument("text", help="plain text, of 100,000 words or so")
    options.add_argument("treebank")
    given = options.parse_args()
    rates = [partial(rate, x, given.text, given.treebank) for x in (given.python, sys.executable)]
    row = median_pair(rates[0], rates[1], FEWEST_PAIRS).cells()
    print(Table(f"Words a second on {processor()}", ["the other", "this one", "ratio"], [row]))


if __name__ == "__main__":
    main()
