"""What a system's oracle makes of a tree."""

from typing import NamedTuple

from ..trees.tree import Tree
from .configuration import Configuration
from .system import System


class Derivation(NamedTuple):
    """Each move with its label, if it takes one, and the tree that they build."""

    transitions: list[tuple[int, str | None]]
    tree: Tree


def derive(system: System, tree: Tree) -> Derivation:
    """Follow the oracle for a tree. That builds the same tree, if the system can reach it."""
    encoded = system.encode(tree)
    names = sorted({label for part in encoded for label in part.labels})
    numbers = {name: number for number, name in enumerate(names)}
    trees = [(part.heads, [numbers[label] for label in part.labels]) for part in encoded]
    gold = system.gold(trees, [True] * len(tree.heads))
    configuration = Configuration(system, len(tree.heads))
    transitions: list[tuple[int, str | None]] = []
    while not configuration.is_final:
        move = (configuration.oracle(gold) or configuration.valid())[0]
        arc = configuration.arc(move)
        label = trees[configuration.tree][1][arc[1] - 1] if arc else 0
        transitions.append((move, names[label] if arc else None))
        configuration.apply(move, label)
    built = Tree(configuration.heads, [names[label] for label in configuration.labels])
    return Derivation(transitions, system.decode(built))
