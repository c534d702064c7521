from __future__ import annotations

from typing import NamedTuple

MAX_WORDS = 10_000
MISSING = -1


class Tree(NamedTuple):
    """Words count from 1, as in CoNLL: `heads[i]` is the head of word i + 1, and 0 is the root.

    `anchors` is the treebank's own projective tree, where it has one.
    """

    heads: list[int]
    labels: list[str]
    anchors: Tree | None = None
