"""Arc-eager on projectivized trees (Nivre and Nilsson 2005)."""

from ..trees.projectivization import check_scheme, deprojectivize, projectivize, unmark
from ..trees.tree import Tree
from .arc_eager import ArcEager


class PseudoProjective(ArcEager):
    """Learns trees whose crossing arcs are lifted, and lowers them after parsing."""

    def __init__(self, scheme: str = "head") -> None:
        super().__init__()
        self.scheme = check_scheme(scheme)

    def encode(self, tree: Tree) -> list[Tree]:
        """Return the tree with its crossing arcs lifted and marked."""
        return [Tree(*projectivize(tree.heads, tree.labels, self.scheme))]

    def decode(self, tree: Tree) -> Tree:
        """Return the tree with its marked arcs lowered."""
        return Tree(*deprojectivize(tree.heads, tree.labels, self.scheme))

    def plain_label(self, label: str) -> str:
        """Return a label without the marks of a lift."""
        return label if self.scheme == "baseline" else unmark(label)
