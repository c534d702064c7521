"""Whole trees from some of their arcs."""

from collections.abc import Sequence

from .tree import MISSING


def complete(heads: Sequence[int], guesses: Sequence[int] | None = None) -> list[int]:
    """Return a tree with one root that keeps the given heads, which must hold no cycle.

    A word whose head is MISSING takes its guess unless that closes a cycle, and otherwise the
    root word. Without `guesses`, it takes a neighbour, which seldom makes an arc cross.
    """
    n = len(heads)
    result = [MISSING] * n
    component = list(range(n + 1))

    def find(word: int) -> int:
        """Return the word that stands for all those connected to this one (union-find)."""
        while component[word] != word:
            component[word] = component[component[word]]
            word = component[word]
        return word

    def attach(word: int, head: int) -> None:
        """Give a word a head, unless it has one or that would close a cycle."""
        if result[word - 1] == MISSING and 0 < head <= n and find(word) != find(head):
            result[word - 1] = head
            component[find(word)] = find(head)

    words = range(1, n + 1)
    root = next((word for word in words if heads[word - 1] == 0), 0)
    for word in words:
        attach(word, heads[word - 1])
    free = [word for word in words if result[word - 1] == MISSING and word != root]
    if guesses is not None:
        for word in free:
            attach(word, guesses[word - 1])
    else:
        spans = _spans(result)
        for word in free:
            first, last = spans[word]
            attach(word, last + 1)
            attach(word, first - 1)
    free = [word for word in free if result[word - 1] == MISSING]
    root = root or next((w for w in free if guesses and guesses[w - 1] == 0), free[0] if n else 0)
    return [0 if w == root else root if h == MISSING else h for w, h in zip(words, result)]


def _spans(heads: Sequence[int]) -> dict[int, tuple[int, int]]:
    """Return the first and the last word of each connected fragment, by the fragment's top word."""
    top = [0] * (len(heads) + 1)
    spans: dict[int, tuple[int, int]] = {}
    for start in range(1, len(heads) + 1):
        path = []
        word = start
        while not top[word] and heads[word - 1] != MISSING:
            path.append(word)
            word = heads[word - 1]
        fragment = top[word] or word
        for member in (*path, word):
            top[member] = fragment
        spans[fragment] = (spans.get(fragment, (start,))[0], start)
    return spans
