import random
from itertools import product

import pytest
from spacy.pipeline._parser_internals.nonproj import is_nonproj_arc

from spacy_nonproj.api import InputError, crossing_arcs
from spacy_nonproj.syntax.trees.completion import complete
from spacy_nonproj.syntax.trees.structure import find_cycle, lifts

from ...small_trees import all_trees, ancestors, crossing_by_definition, is_tree, random_tree


@pytest.mark.parametrize("size", range(1, 7))
def test_crossing_arcs_meet_the_definition(size):
    for heads in all_trees(size):
        assert crossing_arcs(heads) == crossing_by_definition(heads)


def test_crossing_arcs_agree_with_spacy():
    chance = random.Random(0)
    for _ in range(200):
        heads = random_tree(chance, chance.randint(2, 30))
        theirs = [head - 1 if head else i for i, head in enumerate(heads)]
        assert crossing_arcs(heads) == [
            i + 1 for i in range(len(heads)) if is_nonproj_arc(i, theirs)
        ]


def test_any_heads_are_a_forest_or_have_their_cycle_found():
    for heads in product(range(5), repeat=4):
        is_forest = all(ancestors(heads, word)[-1] == 0 for word in range(1, 5))
        cycle = find_cycle(heads)
        assert bool(cycle) != is_forest
        assert all(word in ancestors(heads, word) for word in cycle)
        if is_forest:
            assert crossing_arcs(heads) == crossing_by_definition(heads)


@pytest.mark.parametrize("heads", [[2, 1], [0, 3], [0, -1], [1]])
def test_what_is_not_a_forest_is_refused(heads):
    with pytest.raises(InputError):
        crossing_arcs(heads)


def test_lifting_gives_up_on_a_huge_tangle():
    chain = random.Random(0).sample(range(1, 10_001), 10_000)
    heads = dict(zip(chain, [0, *chain]))
    with pytest.raises(InputError, match="too tangled"):
        lifts([heads[word] for word in sorted(heads)])


def test_each_lift_is_of_the_shortest_arc_that_crosses():
    chance = random.Random(0)
    for _ in range(300):
        heads = list(random_tree(chance, chance.randint(2, 14)))
        for word in lifts(heads):
            arcs = ((x, heads[x - 1]) for x in crossing_by_definition(heads))
            assert word == min(arcs, key=lambda arc: (abs(arc[0] - arc[1]), min(arc)))[0]
            heads[word - 1] = heads[heads[word - 1] - 1]
        assert not crossing_by_definition(heads)


@pytest.mark.parametrize("size", range(1, 5))
def test_completion_keeps_the_given_arcs(size):
    chance = random.Random(size)
    for heads, kept in product(all_trees(size), product([True, False], repeat=size)):
        partial = [head if keep else -1 for head, keep in zip(heads, kept)]
        for guesses in (None, random_tree(chance, size)):
            whole = complete(partial, guesses)
            assert is_tree(whole)
            assert all(given in (-1, found) for given, found in zip(partial, whole))
        assert complete(partial, heads) == heads
