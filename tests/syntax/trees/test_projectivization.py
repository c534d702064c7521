import random

import pytest

from spacy_nonproj.api import InputError, crossing_arcs, deprojectivize, projectivize
from spacy_nonproj.syntax.trees.projectivization import SCHEMES

from ...conftest import TREEBANKS
from ...small_trees import all_trees, crossing_by_definition, distinct_labels, is_tree, random_tree

# "Z nich je jen jedna na kvalitu", the sentence in the paper's Figures 1 and 2.
CZECH = [5, 1, 0, 5, 3, 3, 6], ["AuxP", "Atr", "Pred", "AuxZ", "Sb", "AuxP", "Adv"]
MALTPARSER = {
    "head": (94.9, 97.9, 96.3, 77.8, 95.1),
    "head+path": (99.4, 99.7, 99.2, 100.0, 99.2),
    "path": (81.9, 78.7, 94.8, 99.3, 97.0),
}


@pytest.mark.parametrize(
    ("scheme", "lifted", "path"),
    [
        ("baseline", "AuxP", "Sb"),
        ("head", "AuxP↑Sb", "Sb"),
        ("head+path", "AuxP↑Sb", "Sb↓"),
        ("path", "AuxP↑", "Sb↓"),
    ],
)
def test_the_papers_example(scheme, lifted, path):
    heads, labels = projectivize(*CZECH, scheme)
    assert heads == [3, 1, 0, 5, 3, 3, 6]
    assert (labels[0], labels[4]) == (lifted, path)
    assert (deprojectivize(heads, labels, scheme) == CZECH) == (scheme != "baseline")


@pytest.mark.parametrize("scheme", SCHEMES)
def test_every_small_tree_becomes_projective_and_comes_back_a_tree(scheme):
    for heads in (tree for size in range(1, 6) for tree in all_trees(size)):
        labels = distinct_labels(heads)
        lifted = projectivize(heads, labels, scheme)
        assert is_tree(lifted[0]) and not crossing_by_definition(lifted[0])
        if not crossing_by_definition(heads):
            assert lifted == (heads, labels)
        lowered = deprojectivize(*lifted, scheme)
        assert is_tree(lowered[0]) and lowered[1] == labels


@pytest.mark.parametrize("scheme", SCHEMES)
def test_any_marks_give_a_tree_with_no_marks(scheme):
    chance = random.Random(0)
    for _ in range(500):
        heads = random_tree(chance, chance.randint(1, 12))
        labels = chance.choices(["a", "b", "a↑b", "b↑a↓", "a↓", "a↑", "a↑zz"], k=len(heads))
        heads, labels = deprojectivize(heads, labels, scheme)
        assert is_tree(heads) and set(labels) <= {"a", "b"}


def test_a_label_that_holds_a_mark_is_refused_by_name():
    with pytest.raises(InputError, match="'x↑y'"):
        projectivize([0, 1], ["root", "x↑y"], "head")


@pytest.mark.parametrize("scheme", MALTPARSER)
@pytest.mark.parametrize("name", TREEBANKS)
def test_lowering_recovers_as_much_as_maltparser(trees, name, scheme):
    recovered = total = 0
    for heads, labels, _ in trees(name, "train"):
        lifted = projectivize(heads, labels, scheme)
        assert not crossing_arcs(lifted[0])
        lowered = deprojectivize(*lifted, scheme)[0]
        total += len(crossing := crossing_arcs(heads))
        recovered += sum(lowered[word - 1] == heads[word - 1] for word in crossing)
    floor = MALTPARSER[scheme][TREEBANKS.index(name)] - 0.5
    assert 100 * recovered / total >= max(floor, 99 if scheme == "head+path" else 0)
