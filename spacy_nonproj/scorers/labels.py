"""The parser's inventory of arc labels.

Inside, the label of a word that the treebank attaches to the root has a prefix, which tells the
sentence's first root from any further ones. A tab ends it, as no label in a file can hold one.
"""

from collections.abc import Iterable

import numpy

from ..systems.system import System
from ..words.doc_data import FALLBACK, ROOT, USUAL_ROOT_LABEL, further_root_dep

FIRST_ROOT, FURTHER_ROOT = "root\t", "further root\t"
FORBIDDEN = -1e30


class Labels:
    """Arrays and lists by label number.

    names: as the system has them, marks and all.
    deprels: as the treebank has them.
    deps: as a Doc has them.
    """

    def __init__(self, system: System, names: Iterable[str]) -> None:
        self.names = list(names)
        self.numbers = {name: number for number, name in enumerate(self.names)}
        plain = [system.plain_label(name) for name in self.names]
        self.deprels = [name.rpartition("\t")[2] for name in plain]
        self.is_marked = numpy.array([a != b for a, b in zip(self.names, plain)], dtype=bool)
        self.is_root = numpy.array([name.startswith(FIRST_ROOT) for name in plain], dtype=bool)
        self.is_further_root = numpy.array([n.startswith(FURTHER_ROOT) for n in plain], dtype=bool)
        self.deps = [
            ROOT if first else further_root_dep(label) if further else label
            for label, first, further in zip(self.deprels, self.is_root, self.is_further_root)
        ]
        is_usual = numpy.array([label == USUAL_ROOT_LABEL for label in self.deprels], dtype=bool)
        self.has_root_label = self.is_further_root | (self.is_root & ~is_usual)
        self.mask = numpy.where([self.is_root, ~self.is_root], 0, FORBIDDEN).astype("float32")

    def __len__(self) -> int:
        return len(self.names)

    def lacking(self) -> list[str]:
        """What must be added so that any sentence can be labelled."""
        root = [] if self.is_root.any() else [FIRST_ROOT + USUAL_ROOT_LABEL]
        return root + ([FALLBACK] if self.is_root.all() else [])
