from collections.abc import Sequence

from ..trees.tree import Tree
from .target import Gold

class System:
    moves: tuple[str, ...]
    n_moves: int
    n_slots: int
    n_trees: int
    crossing_moves: int
    recoverable_moves: int
    links_on_stack: bool
    third_pile: str
    reaches_every_tree: bool
    def __init__(self, moves: Sequence[str], n_slots: int) -> None: ...
    def encode(self, tree: Tree) -> list[Tree]: ...
    def decode(self, tree: Tree) -> Tree: ...
    def plain_label(self, label: str) -> str: ...
    def describe(self, move: int, label: str | None) -> str: ...
    def describe_piles(
        self, phase: int, stack: list[int], buffer: list[int]
    ) -> tuple[list[int], list[int]]: ...
    def gold(
        self, trees: Sequence[tuple[Sequence[int], Sequence[int]]], known: Sequence[bool]
    ) -> Gold: ...
