"""How much a treebank crosses, and how much of that each system can reach."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError
from ..formats.conll.sentence import Sentence
from ..syntax.systems import SYSTEMS, make_system
from ..syntax.systems.derivation import derive
from ..syntax.systems.system import System
from ..syntax.trees.completion import complete
from ..syntax.trees.projectivization import SCHEMES
from ..syntax.trees.structure import crossing_arcs, lifts
from ..syntax.trees.tree import Tree
from .comparison import crossing_words
from .scores import percent

# The options to try, for the systems whose reach depends on them.
VARIANTS: dict[str, list[dict[str, Any]]] = {
    "pseudo_projective": [{"scheme": scheme} for scheme in SCHEMES],
    "attardi": [{"max_degree": 2, "extract": False}, {"extract": False}, {}],
}


@dataclass
class Reach:
    """How much of a treebank a system's oracle can build, and with which labels.

    lost: the numbers of `trees`, `crossing` arcs and `lifted` arcs that it cannot build.
    """

    name: str
    options: dict[str, Any]
    system: System
    lost: Counter = field(default_factory=Counter)
    labels: set[str] = field(default_factory=set)

    def add(self, tree: Tree, crossing: list[int], lifted: Iterable[int]) -> None:
        """Count one tree, given the dependents of its crossing arcs and of its lifted arcs."""
        self.labels.update(label for part in self.system.encode(tree) for label in part.labels)
        found = derive(self.system, tree).tree.heads
        lost = {word for word, (a, b) in enumerate(zip(tree.heads, found), 1) if a != b}
        self.lost.update(
            trees=bool(lost),
            crossing=len(lost.intersection(crossing)),
            lifted=len(lost.intersection(lifted)),
        )


def treebank_statistics(treebank: Iterable[tuple[Sentence, Tree]]) -> dict[str, Any]:
    """Return all that `stats --json` prints."""
    reaches = [
        Reach(name, options, make_system(name, **options))
        for name in SYSTEMS
        for options in VARIANTS.get(name, [{}])
    ]
    names = ("sentences", "words", "nonproj_sentences", "nonproj_arcs", "lifted_arcs")
    counts = Counter(dict.fromkeys(names, 0))
    by_lifts: Counter[int] = Counter()
    by_label: Counter[str] = Counter()
    by_direction = Counter(left=0, right=0)
    wholes = Counter[str]()
    labels = set()
    for sentence, tree in treebank:
        crossing = crossing_words(tree.heads)
        counts.update(sentences=1, words=len(tree.heads), nonproj_arcs=len(crossing))
        counts.update(nonproj_sentences=bool(crossing))
        by_label.update(tree.labels[word - 1] or "_" for word in crossing)
        by_direction.update("left" if word < tree.heads[word - 1] else "right" for word in crossing)
        # As in training: missing heads are filled in, and further roots hang on the first.
        whole = Tree(complete(tree.heads), tree.labels)
        labels.update(tree.labels)
        try:
            lifted = Counter(lifts(whole.heads))
            crossing = crossing_arcs(whole.heads)
            for reach in reaches if crossing else ():
                reach.add(whole, crossing, lifted)
        except InputError as error:
            raise sentence.fault(1, str(error).rstrip(".")) from None
        by_lifts.update(lifted.values())
        wholes.update(trees=1, crossing=len(crossing), lifted=len(lifted))

    def share(reach: Reach, kind: str) -> float:
        return 100 - percent(reach.lost[kind], wholes[kind])

    return {
        **counts,
        "lifted_arcs": wholes["lifted"],
        "by_lifts": {str(n): by_lifts[n] for n in sorted(by_lifts)},
        "by_direction": dict(by_direction),
        "by_label": dict(by_label.most_common()),
        "reach": [
            {
                "system": reach.name,
                "options": reach.options,
                "trees": share(reach, "trees"),
                "nonproj_arcs": share(reach, "crossing"),
                "lifted_arcs": share(reach, "lifted"),
                "labels": len((labels | reach.labels) - {""}),
            }
            for reach in reaches
        ],
    }
