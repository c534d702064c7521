"""The arcs of running text, with one root to a sentence."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy
from numpy import ndarray

from .deps import FALLBACK, ROOT, USUAL_ROOT_LABEL, further_root_dep
from .structure import heads_among
from .tree import MISSING, Tree, count_through


@dataclass
class Arcs:
    """The arcs of several sentences, by token.

    A treebank may attach several words of a sentence to the root. Here the further ones hang on
    the first, and `root_labels` remembers what they were.

    heads: counted through all the sentences.
    deps: ROOT for a root, and empty where the head is missing.
    root_labels: by index, the treebank's label of each further root and each unusual first root.
    starts: whether the token starts a sentence.
    """

    heads: ndarray
    deps: list[str]
    root_labels: dict[int, str]
    starts: ndarray

    @classmethod
    def of_trees(cls, trees: Iterable[Tree]) -> "Arcs":
        """Lay the trees end to end."""
        heads: list[int] = []
        deps: list[str] = []
        root_labels: dict[int, str] = {}
        lengths = []
        for tree in trees:
            root = tree.heads.index(0) + 1 if 0 in tree.heads else None
            for word, (head, label) in enumerate(zip(tree.heads, tree.labels), 1):
                if head == 0 and (word != root or label != USUAL_ROOT_LABEL):
                    root_labels[len(heads)] = label
                if head == 0 and root and word != root:
                    heads.append(root)
                    deps.append(further_root_dep(label))
                else:
                    heads.append(head)
                    deps.append(ROOT if head == 0 else "" if head == MISSING else label)
            lengths.append(len(tree.heads))
        joined = count_through(numpy.array(heads, dtype=int), lengths)
        return cls(joined, deps, root_labels, starts_of(lengths))

    @classmethod
    def join(cls, parts: Sequence["Arcs"]) -> "Arcs":
        """Lay the arcs of several texts end to end."""
        deps: list[str] = []
        root_labels: dict[int, str] = {}
        for part in parts:
            root_labels |= {len(deps) + i: label for i, label in part.root_labels.items()}
            deps += part.deps
        heads = numpy.concatenate([part.heads for part in parts])
        heads = count_through(heads, [len(part.heads) for part in parts])
        return cls(heads, deps, root_labels, numpy.concatenate([part.starts for part in parts]))

    def join_roots(self) -> None:
        """Hang each later root of a sentence on its first, as an ordinary word.

        A sentence has several when a merge over a sentence's end has tangled two trees together.
        """
        roots = numpy.flatnonzero(self.heads == 0)
        first_roots: dict[int, int] = {}
        for root, sentence in zip(roots.tolist(), numpy.cumsum(self.starts)[roots].tolist()):
            if (first := first_roots.setdefault(sentence, root)) != root:
                self.heads[root] = first + 1
                self.deps[root] = FALLBACK
                self.root_labels.pop(root, None)

    def further_roots(self) -> list[int]:
        """Return the indices of the tokens that the treebank has as second or later roots."""
        heads = self.heads
        return [i for i in self.root_labels if heads[i] > 0 and heads[heads[i] - 1] == 0]

    def labels(self) -> list[str]:
        """Return each token's label as the treebank has it."""
        labels = list(self.deps)
        for i in numpy.flatnonzero(self.heads == 0).tolist():
            # spaCy gives FALLBACK to a word that it has made a root by cutting off its head.
            is_usual = labels[i] in (ROOT, FALLBACK)
            labels[i] = self.root_labels.get(i, USUAL_ROOT_LABEL if is_usual else labels[i])
        for i in self.further_roots():
            labels[i] = self.root_labels[i]
        return labels

    def as_treebank(self) -> Tree:
        """Return all the arcs as one Tree, in which the further roots hang on the root again."""
        heads = self.heads.tolist()
        for i in self.further_roots():
            heads[i] = 0
        return Tree(heads, self.labels())

    def sentences(self) -> list[range]:
        """Return the indices of each sentence's tokens."""
        edges = [*numpy.flatnonzero(self.starts).tolist(), len(self.starts)]
        return list(map(range, edges, edges[1:]))


def part_of(whole: Tree, tokens: Sequence[int]) -> Tree:
    """Return the tree among some tokens, given in order by their indices in `whole`.

    A token whose head is not among them takes its nearest ancestor that is.
    """
    heads = heads_among(whole.heads, list(tokens))
    return Tree(heads, list(map(whole.labels.__getitem__, tokens)))


def starts_of(lengths: Sequence[int]) -> ndarray:
    """For each word of sentences of these lengths, whether it is the first of its sentence."""
    sizes = numpy.array(lengths, dtype=int)
    starts = numpy.zeros(sizes.sum(), dtype=bool)
    starts[sizes.cumsum() - sizes] = True
    return starts


def lengths_of(starts: ndarray) -> list[int]:
    """Return the lengths of the sentences that begin at each True."""
    edges = starts.nonzero()[0].tolist()
    return [end - start for start, end in zip(edges, [*edges[1:], len(starts)])]
