"""Numbers that run in sequence, as those of verses and lines do and those in a sentence do not."""

from collections import defaultdict, deque
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from .edits import Edit


class Place(Enum):
    """Where a number stands. One that is APART is apparatus, even if it is in no sequence."""

    APART = auto()
    BETWEEN_SENTENCES = auto()
    BETWEEN_CLAUSES = auto()
    LINE_START = auto()
    LINE_END = auto()
    AMID_WORDS = auto()


# How much a number adds to the evidence for a sequence, by its place.
WEIGHTS = {
    Place.APART: 4,
    Place.BETWEEN_SENTENCES: 4,
    Place.BETWEEN_CLAUSES: 2,
    Place.LINE_START: 2,
    Place.LINE_END: 2,
    Place.AMID_WORDS: 1,
}
# The evidence that is enough, where sentences have figures of their own and where they do not.
ENOUGH = {True: 8, False: 6}
# Lines are also numbered in these steps. Two numbers that are so many lines apart are enough.
LINE_STEPS = (5, 10)
# A heading or a verse that is split may put the count of lines out by so many.
LINE_SLACK = 1
# In characters: how far one number of a sequence may lie from the last, and how near.
FURTHEST = 1500
NEAREST = 8
# So many of the latest numbers with one value are tried as the one before.
N_TRIED = 4


class Number(NamedTuple):
    """A number that may be apparatus.

    value: of its last part, as 16 is for 3:16.
    word_before: the word right before it, if there is no mark between them.
    """

    edit: Edit
    value: int
    place: Place
    word_before: str = ""


def in_sequence(numbers: list[Number], text: str, has_figures: bool) -> Iterator[Number]:
    """Yield the numbers that are in a sequence with enough evidence. Some may come twice."""
    numbers = sorted(numbers, key=lambda number: number.edit.start)
    # For the best sequence that ends with each number: its evidence, and its last number but one.
    evidence: list[int] = []
    links: list[int | None] = []
    latest: dict[int, deque[int]] = defaultdict(lambda: deque(maxlen=N_TRIED))
    for i, number in enumerate(numbers):
        best = 0
        link = None
        for step in (1, *LINE_STEPS):
            for j in latest.get(number.value - step, ()):
                if _may_follow(numbers[j], number, step, text):
                    total = evidence[j] + (ENOUGH[True] if step in LINE_STEPS else 0)
                    if total >= best:
                        best = total
                        link = j
        evidence.append(best + WEIGHTS[number.place])
        links.append(link)
        latest[number.value].append(i)
    taken: set[int] = set()
    for last in sorted(range(len(numbers)), key=evidence.__getitem__, reverse=True):
        members = []
        member = last if evidence[last] >= ENOUGH[has_figures] else None
        while member is not None and member not in taken:
            members.append(member)
            member = links[member]
        taken.update(members)
        # A branch of a better sequence has only chance likenesses, such as "4 sons" in verse 3.
        if member is None:
            yield from (numbers[i] for i in _without_loose_end(members, numbers, has_figures))


def _may_follow(earlier: Number, later: Number, step: int, text: str) -> bool:
    """Whether two numbers, whose values differ by `step`, may be neighbours in a sequence."""
    if not NEAREST <= later.edit.start - earlier.edit.end <= FURTHEST:
        return False
    if step not in LINE_STEPS:  # In "Article 3" and "Article 4" the numbers are words.
        return not later.word_before or later.word_before != earlier.word_before
    if later.value % step or Place.AMID_WORDS in (earlier.place, later.place):
        return False
    lines = text[earlier.edit.start : later.edit.end].splitlines()
    return abs(sum(map(bool, map(str.strip, lines))) - 1 - step) <= LINE_SLACK


def _without_loose_end(members: list[int], numbers: list[Number], has_figures: bool) -> list[int]:
    """Return a sequence's members, less a number amid words at either end, which may be chance."""
    ends = {members[0], members[-1]} if members and has_figures else set()
    return [i for i in members if i not in ends or numbers[i].place is not Place.AMID_WORDS]
