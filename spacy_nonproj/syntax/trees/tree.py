from __future__ import annotations

from typing import NamedTuple

MAX_WORDS = 10_000
# A head that is not known, however the words are numbered.
MISSING = -1
# The root, in arrays whose heads are indices from 0.
TO_ROOT = -2


class Tree(NamedTuple):
    """Words count from 1, as in CoNLL: `heads[i]` is the head of word i + 1, and 0 is the root.

    `anchors` is the treebank's own projective tree, where it has one.
    """

    heads: list[int]
    labels: list[str]
    anchors: Tree | None = None
