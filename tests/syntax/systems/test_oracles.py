import random
from functools import cache

import pytest

from spacy_nonproj.syntax.systems import SYSTEMS, make_system
from spacy_nonproj.syntax.systems.arc_eager import ArcEager
from spacy_nonproj.syntax.systems.configuration import Configuration
from spacy_nonproj.syntax.systems.derivation import derive
from spacy_nonproj.syntax.trees.structure import crossing_arcs
from spacy_nonproj.syntax.trees.tree import Tree

from ...conftest import TREEBANKS
from ...small_trees import all_trees, distinct_labels, is_tree, random_tree

COMPLETE = [("swap", {"oracle": "eager"}), ("swap", {"oracle": "lazy"}), ("covington", {})]


def labelled(heads):
    return Tree(heads, distinct_labels(heads))


def transitions(system, tree):
    return [system.describe(*transition) for transition in derive(system, tree).transitions]


@pytest.mark.parametrize(("name", "options"), COMPLETE)
def test_oracle_derives_every_small_tree(name, options):
    system = make_system(name, **options)
    for tree in (labelled(heads) for size in range(1, 7) for heads in all_trees(size)):
        assert derive(system, tree).tree == tree


@pytest.mark.parametrize(("name", "options"), COMPLETE)
@pytest.mark.parametrize("treebank", TREEBANKS)
def test_oracle_derives_every_tree_in_a_treebank(trees, treebank, name, options):
    system = make_system(name, **options)
    for tree in (tree for part in ("train", "dev", "test") for tree in trees(treebank, part)):
        assert derive(system, tree).tree == tree


@pytest.mark.parametrize("name", SYSTEMS)
def test_every_system_derives_projective_trees_and_comes_near_the_rest(name):
    system = make_system(name)
    for tree in (labelled(heads) for size in range(1, 6) for heads in all_trees(size)):
        derived = derive(system, tree).tree
        assert is_tree(derived.heads) and derived.labels == tree.labels
        assert derived == tree or crossing_arcs(tree.heads)


@pytest.mark.parametrize("name", SYSTEMS)
def test_any_valid_moves_end_in_a_tree(name):
    system, chance = make_system(name), random.Random(0)
    for _ in range(400):
        size = chance.randint(1, 25)
        state, steps = Configuration(system, size), 0
        gold = system.gold(
            [(random_tree(chance, size), [0] * size)] * system.n_trees, [True] * size
        )
        taste = [chance.random() ** 4 + 1e-6 for _ in system.moves]
        while not state.is_final:
            valid = state.valid()
            assert set(state.oracle(gold)) <= set(valid)
            state.apply(chance.choices(valid, [taste[m] for m in valid])[0], chance.randrange(4))
            steps += 1
        assert is_tree(state.heads) and steps <= 70 * size


@pytest.mark.parametrize(
    ("name", "move", "per_word"), [("swap", "Swap", 32), ("covington", "No-Arc", 64)]
)
def test_moves_that_make_no_progress_are_rationed(name, move, per_word):
    system, size, spent = make_system(name), 1000, 0
    state, idle = Configuration(system, size), system.moves.index(move)
    while not state.is_final:
        valid = state.valid()
        spent += idle in valid
        state.apply(idle if idle in valid else valid[0], 0)
    assert spent == per_word * 256 + per_word // 8 * (size - 256)


def test_the_lazy_oracle_swaps_less_than_the_eager_one():
    # "A hearing is scheduled on the issue today ." from the slides, which swap twice.
    tree = labelled([2, 3, 0, 3, 2, 7, 5, 4, 3])
    assert transitions(make_system("swap", oracle="eager"), tree).count("Swap") == 6
    assert transitions(make_system("swap", oracle="lazy"), tree).count("Swap") == 2


def after(system, size, moves):
    state = Configuration(system, size)
    for move in moves:
        state.apply(move)
    return state


@pytest.mark.parametrize("system", [ArcEager(), make_system("covington")], ids=["eager", "lists"])
def test_dynamic_oracles_lose_nothing_more_after_a_mistake(system):
    """Against brute force, over the arcs made before the input ends and the repairs begin."""
    size, chance = 4, random.Random(0)

    def has_read_all(moves):
        reading = ("Shift", "Right-Arc") if isinstance(system, ArcEager) else ("Shift",)
        return sum(system.moves[move] in reading for move in moves) == size

    @cache
    def outcomes(moves):
        state = after(system, size, moves)
        if has_read_all(moves):
            return {tuple(max(0, head) for head in state.heads)}
        return set().union(*(outcomes((*moves, move)) for move in state.valid()))

    def best(moves, heads):
        return max(sum(a == b for a, b in zip(found, heads)) for found in outcomes(moves))

    for heads in all_trees(size) * 5:
        if isinstance(system, ArcEager) and crossing_arcs(heads):
            continue
        gold, moves = system.gold([(heads, [0] * size)], [True] * size), ()
        while not has_read_all(moves):
            state = after(system, size, moves)
            for move in state.oracle(gold):
                assert best((*moves, move), heads) == best(moves, heads)
            moves += (chance.choice(state.valid()),)


def test_three_step_derives_the_papers_table_5():
    # "Il y est allé , soutenu par sa famille ."
    labels = ["pred", "clit-l-obj", "S", "aux-l", "cm", "modif", "Agent", "det", "prepos-A", "fs"]
    anchors = Tree([3, 3, 0, 3, 6, 3, 6, 9, 7, 3], labels)
    tree = Tree([3, 4, 0, 3, 6, 1, 6, 9, 7, 3], labels, anchors)
    left = ["Shift", "PutValency(↙clit-l-obj)", "Shift", "Shift", "Dist-Left(↖clit-l-obj)"]
    right = ["RShift"] * 4 + ["PutValency(↘modif)"] + ["RShift"] * 5 + ["Dist-Right(↗modif)"]
    # The table leaves out each pass's last shift.
    expected = [*left, *["Shift"] * 7, *right, "RShift"]
    system = make_system("three_step")
    assert transitions(system, tree)[-len(expected) :] == expected
    assert derive(system, tree).tree.heads == tree.heads


def test_three_step_starts_from_the_treebanks_own_anchors():
    anchors = Tree([0, 1, 2], ["root", "a", "anchor"])
    tree = Tree([0, 1, 1], ["root", "a", "b"], anchors)
    system = make_system("three_step")
    assert {"Local-Right(anchor)", "Dist-Right(↗b)"} <= set(transitions(system, tree))
    assert derive(system, tree).tree == tree._replace(anchors=None)


def test_first_available_cannot_pair_cross_serial_arcs_with_one_label():
    heads, system = [4, 5, 0, 3, 3], make_system("three_step")
    assert derive(system, Tree(heads, list("abcde"))).tree.heads == heads
    assert derive(system, Tree(heads, list("aacde"))).tree.heads != heads


def test_attardi_uses_each_of_its_transitions_and_reaches_more_with_each():
    trees = [labelled(heads) for heads in all_trees(6)[::7]]
    options = [{"max_degree": degree, "extract": False} for degree in (1, 2, 3)] + [{}]
    systems = [make_system("attardi", **settings) for settings in options]
    reached = [sum(derive(system, tree).tree == tree for tree in trees) for system in systems]
    assert reached[0] == sum(not crossing_arcs(tree.heads) for tree in trees)
    assert reached == sorted(set(reached))
    used = {move for tree in trees for move, _ in derive(systems[-1], tree).transitions}
    assert used == set(range(9))
