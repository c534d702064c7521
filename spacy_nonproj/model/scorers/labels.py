"""The parser's inventory of arc labels."""

from collections.abc import Iterable
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

import numpy

from ...syntax.systems.system import System
from ...syntax.trees.completion import complete
from ...syntax.trees.deps import FALLBACK, ROOT, USUAL_ROOT_LABEL, further_root_dep
from ...syntax.trees.tree import MISSING, Tree
from ..gold import GoldSentence

# Added to a score, this rules its label out.
FORBIDDEN = -1e30
LABELS_CACHED = 10_000


class Role(str, Enum):
    """What the treebank attaches a word to. The parser hangs further roots on the first."""

    DEPENDENT = "dependent"
    FIRST_ROOT = "root"
    FURTHER_ROOT = "further root"


class ArcLabel(NamedTuple):
    """One of the labels that the parser can choose.

    `name` is as the transition system has it, with any marks of a transform.
    """

    name: str
    role: Role = Role.DEPENDENT

    @classmethod
    def from_string(cls, text: str) -> "ArcLabel":
        """Read a label as `label_data` has it: for a root, its role and a tab; then its name."""
        role = next((role for role in Role if text.startswith(f"{role.value}\t")), Role.DEPENDENT)
        for root in (Role.FURTHER_ROOT, Role.FIRST_ROOT):
            text = text.replace(f"{root.value}\t", "")
        return cls(text, role)

    def to_string(self) -> str:
        """Return the label as `from_string` reads it."""
        return self.name if self.role is Role.DEPENDENT else f"{self.role.value}\t{self.name}"


# Training needs an ArcLabel for each word at each step, and to find one is quicker than to make it.
arc_label = lru_cache(maxsize=LABELS_CACHED)(ArcLabel)


class LabelledTree(NamedTuple):
    """A tree that a system should build, with an ArcLabel for each word."""

    heads: list[int]
    labels: list[ArcLabel]


def encode(system: System, sentence: GoldSentence) -> list[LabelledTree] | None:
    """Return the whole trees that the system should build, or None if the sentence has no arcs."""
    tree, further = sentence
    missing = tree.heads.count(MISSING)
    if missing == len(tree.heads):
        return None
    roles = [Role.FIRST_ROOT if head == 0 else Role.DEPENDENT for head in tree.heads]
    for word in further:
        roles[word - 1] = Role.FURTHER_ROOT
    whole: Tree = tree._replace(heads=complete(tree.heads)) if missing else tree
    return [
        LabelledTree(part.heads, list(map(arc_label, part.labels, roles)))
        for part in system.encode(whole)
    ]


class Labels:
    """The parser's labels. The lists and arrays have an item for each label number.

    names: as the transition system has them.
    deprels: as the treebank has them.
    deps: as a Doc has them.
    is_marked: whether the name has marks of a transform.
    has_marks: whether any has.
    has_root_label: whether the dep hides a label that the treebank gives to a root.
    mask: shape (2, labels), to add to the scores of an arc from the root, and of any other arc.
    """

    def __init__(self, system: System, labels: Iterable[ArcLabel]) -> None:
        self.items = list(labels)
        self.numbers = {label: number for number, label in enumerate(self.items)}
        self.names = [label.name for label in self.items]
        self.deprels = [system.plain_label(name) for name in self.names]
        self.is_marked = numpy.array([a != b for a, b in zip(self.names, self.deprels)], dtype=bool)
        self.has_marks = bool(self.is_marked.any())
        self.is_root, is_further_root = (
            numpy.array([label.role is role for label in self.items], dtype=bool)
            for role in (Role.FIRST_ROOT, Role.FURTHER_ROOT)
        )
        self.deps = [
            ROOT if first else further_root_dep(label) if further else label
            for label, first, further in zip(self.deprels, self.is_root, is_further_root)
        ]
        is_usual = numpy.array([label == USUAL_ROOT_LABEL for label in self.deprels], dtype=bool)
        self.has_root_label = is_further_root | (self.is_root & ~is_usual)
        self.mask = numpy.where([self.is_root, ~self.is_root], 0, FORBIDDEN).astype("float32")

    def __len__(self) -> int:
        return len(self.items)

    def lacking(self) -> list[ArcLabel]:
        """Return the labels that must be added so that any sentence can be labelled."""
        root = [] if self.is_root.any() else [ArcLabel(USUAL_ROOT_LABEL, Role.FIRST_ROOT)]
        return root + ([ArcLabel(FALLBACK)] if self.is_root.all() else [])
