"""The pseudo-projective transform of Nivre and Nilsson (2005).

A lifted arc with label d, whose syntactic head has label h, and an arc p on its path become:

    baseline  d    p        head+path  d↑h  p↓
    head      d↑h  p        path       d↑   p↓
"""

from collections.abc import Callable, Sequence

from ...errors import InputError
from .structure import find_cycle, lifts

SCHEMES = ("baseline", "head", "head+path", "path")
UP = "↑"
DOWN = "↓"
# Lowering looks at no more words than this for one arc, which keeps it linear.
SEARCH_LIMIT = 256


def check_scheme(scheme: str) -> str:
    """Return the scheme's name, or raise an InputError if there is no such scheme."""
    if scheme not in SCHEMES:
        raise InputError(f"Unknown scheme {scheme!r}. Choose from: {', '.join(SCHEMES)}.")
    return scheme


def is_marked(label: str) -> bool:
    """Whether a label says that its arc was lifted, or that a lift went along it."""
    return UP in label or DOWN in label


def unmark(label: str) -> str:
    """Return a label as the treebank has it, without the marks of any lift."""
    return label.replace(DOWN, "").partition(UP)[0]


def projectivize(
    heads: Sequence[int], labels: Sequence[str], scheme: str
) -> tuple[list[int], list[str]]:
    """Lift arcs until none crosses, and return the new heads and the marked labels.

    heads: each word's head. Words count from 1, and 0 is the root. A missing head is -1: it counts
        as the root, and stays as it is.
    labels: each word's label. A missing one is empty, and stays so.
    scheme: how the labels record a lift: `head`, `head+path`, `path`, or `baseline` for not at all.
    """
    check_scheme(scheme)
    if scheme != "baseline":
        for label in filter(is_marked, labels):
            raise InputError(
                f"The label {label!r} holds {UP} or {DOWN}, which mark lifted arcs. Rename it."
            )
    linear = list(heads)
    path = set()
    for word in lifts([max(0, head) for head in heads]):
        path.add(linear[word - 1])
        linear[word - 1] = max(0, linear[linear[word - 1] - 1])
    marked = list(labels)
    if scheme != "baseline":
        for i, label in enumerate(labels):
            if label and linear[i] != heads[i]:
                marked[i] += UP + (labels[heads[i] - 1] if "head" in scheme else "")
            if label and i + 1 in path and "path" in scheme:
                marked[i] += DOWN
    return linear, marked


def deprojectivize(
    heads: Sequence[int], labels: Sequence[str], scheme: str
) -> tuple[list[int], list[str]]:
    """Lower each marked arc, and return the new heads and the labels without their marks.

    An arc stays where it is if no word fits its mark.

    heads, labels: a tree from `projectivize`, or from a parser that has learned such trees.
    scheme: the scheme by which the labels were marked.
    """
    check_scheme(scheme)
    if cycle := find_cycle(heads):
        raise InputError(f"Words {cycle} form a cycle.")
    lowering = _Lowering(heads, labels)
    if scheme != "baseline":
        lifted = [word for word in lowering.top_down() if UP in labels[word - 1]]
        # A target may be found only once another arc is back in its place.
        for backoff in (False, False, True):
            lifted = [word for word in lifted if not lowering.lower(word, scheme, backoff)]
    return lowering.heads[1:], lowering.plain[1:]


class _Lowering:
    """A tree whose lifted arcs are being lowered. Its lists are indexed by word number."""

    def __init__(self, heads: Sequence[int], labels: Sequence[str]) -> None:
        self.heads = [0, *heads]
        self.labels = ["", *labels]
        self.plain = [unmark(label) for label in self.labels]
        self.on_path = [DOWN in label for label in self.labels]
        self.children: list[list[int]] = [[] for _ in self.heads]
        for word, head in enumerate(heads, 1):
            self.children[max(0, head)].append(word)

    def top_down(self) -> list[int]:
        """Return the words in breadth-first order, from the root."""
        order = list(self.children[0])
        for word in order:
            order.extend(self.children[word])
        return order

    def lower(self, word: int, scheme: str, backoff: bool) -> bool:
        """Give a lifted word the head that its marks point to. Return whether that is done.

        With `backoff`, the head is sought by its label alone, even off the marked path.
        """
        if self.heads[word] <= 0:
            return True
        wanted = self.labels[word].replace(DOWN, "").partition(UP)[2]

        def ends_path(target: int) -> bool:
            return not any(self.on_path[child] for child in self.children[target])

        def has_label(target: int) -> bool:
            return self.plain[target] == wanted

        if scheme == "path":
            target = self.search(word, True, ends_path)
        elif scheme == "head" or backoff:
            target = self.search(word, False, has_label)
        else:
            # A path may pass several words with the wanted label, and the last is likeliest.
            target = self.search(word, True, lambda w: has_label(w) and ends_path(w))
            target = target or self.search(word, True, has_label)
        if target:
            self.children[self.heads[word]].remove(word)
            self.children[target].append(word)
            self.heads[word] = target
        return bool(target)

    def search(self, word: int, follow_path: bool, is_target: Callable[[int], bool]) -> int:
        """Return the first target below the word's present head, or 0 if there is none.

        The search is breadth first, nearest words first, and outside the word's own subtree. The
        arc was lifted because it crossed, so a target that is next to the word comes last.
        """
        level = [self.heads[word]]
        budget = SEARCH_LIMIT
        adjacent = 0
        while level and budget > 0:
            level = [child for head in level for child in self.children[head][:budget]][:budget]
            budget -= len(level)
            level = [w for w in level if w != word and (self.on_path[w] or not follow_path)]
            level.sort(key=lambda other: abs(other - word))
            for target in filter(is_target, level):
                if abs(target - word) > 1:
                    return target
                adjacent = adjacent or target
        return adjacent
