"""Grouping a treebank's sentences into short runs, which show what follows a sentence's end."""

import random
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TypeVar

MAX_SENTENCES = 4
# The share of the runs that are one sentence.
SINGLE_SHARE = 0.6
T = TypeVar("T")


def in_runs(
    sentences: Iterable[T], longest: int = MAX_SENTENCES
) -> Iterator[tuple[list[T], float]]:
    """Yield the same runs in each pass, each with a random number from 0 to 1 of its own."""
    chance = random.Random(0)
    rest = iter(sentences)
    while True:
        is_single = longest < 2 or chance.random() < SINGLE_SHARE
        run = list(islice(rest, 1 if is_single else chance.randint(2, longest)))
        if not run:
            return
        yield run, chance.random()
