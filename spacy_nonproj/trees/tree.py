from __future__ import annotations

from typing import NamedTuple

MAX_WORDS = 10_000
MISSING = -1
# In arrays whose heads are indices from 0, these stand for the root and for a missing head.
TO_ROOT, NO_HEAD = -1, -2


class Tree(NamedTuple):
    """Words count from 1, as in CoNLL: `heads[i]` is the head of word i + 1, and 0 is the root.

    `anchors` is the treebank's own projective tree, where it has one.
    """

    heads: list[int]
    labels: list[str]
    anchors: Tree | None = None
