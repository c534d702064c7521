"""Cycles, crossing arcs and lifting. Heads are as in `Tree`; several roots are allowed."""

cimport cython

import numpy

from ...errors import InputError
from .tree import MISSING

# Each lift looks at the whole sentence again. This many looks take about a second.
cdef long long LIFTING_WORK = 20_000_000


def heads_among(list heads, list tokens):
    """Return the heads of some tokens, counted among those tokens alone.

    tokens: rising indices in `heads`. Each takes its nearest ancestor that is among them.
    """
    cdef list found = []
    cdef Py_ssize_t head, word, n_steps
    for token in tokens:
        head = checked_item(heads, token)
        word = number_among(tokens, head)
        n_steps = 0
        # More steps than there are words would be going round a cycle.
        while head > 0 and not word and n_steps < len(heads):
            head = checked_item(heads, head - 1)
            word = number_among(tokens, head)
            n_steps += 1
        found.append(word if word or head == 0 else MISSING)
    return found


@cython.boundscheck(True)
cdef inline checked_item(list items, Py_ssize_t index):
    return items[index]


cdef Py_ssize_t number_among(list tokens, Py_ssize_t head) except -1:
    """Return the number from 1 that a head has among some rising token indices, or else 0."""
    cdef Py_ssize_t low = 0
    cdef Py_ssize_t high = len(tokens)
    cdef Py_ssize_t middle, number
    while low < high:
        middle = (low + high) // 2
        number = <Py_ssize_t>tokens[middle] + 1
        if number == head:
            return middle + 1
        if number < head:
            low = middle + 1
        else:
            high = middle
    return 0


def find_cycle(heads):
    """Return the words of one cycle in order, or an empty list. Heads may be MISSING."""
    cdef int n = len(heads)
    cdef int start, word
    cdef list seen = [0] * (n + 1)
    for start in range(1, n + 1):
        word = start
        while word > 0 and not seen[word]:
            seen[word] = start
            word = heads[word - 1]
            if word > n:
                raise InputError(f"Head {word} is outside a sentence of {n} words.")
        if word > 0 and seen[word] == start:
            cycle = [word]
            while heads[cycle[len(cycle) - 1] - 1] != word:
                cycle.append(int(heads[cycle[len(cycle) - 1] - 1]))
            return sorted(cycle)
    return []


cdef class Forest:
    """Finds all crossing arcs in linear time.

    A word lies outside a head's subtree exactly when it comes before the head in preorder or
    after it in postorder, so the nearest such word on each side bounds the projective arcs.
    """

    cdef int n
    cdef int[::1] head, child, sibling, before, after, stack, crossing

    def __init__(self, heads):
        self.n = len(heads)
        arrays = numpy.zeros((7, self.n + 1), dtype=numpy.intc)
        arrays[0, 1:] = heads
        if arrays[0].min() < 0 or arrays[0].max() > self.n:
            raise InputError(f"A head is outside a sentence of {self.n} words.")
        self.head, self.child, self.sibling, self.before, self.after = arrays[:5]
        self.stack, self.crossing = arrays[5:]
        if not self.mark_crossing():
            raise InputError(f"Words {find_cycle(heads)} form a cycle.")

    cdef bint mark_crossing(self) noexcept nogil:
        """Set `crossing` for each word. Return False if the heads hold a cycle.

        It first walks the tree, to give each word its rank in preorder (`before`) and in reversed
        postorder (`after`).
        """
        cdef int entered = 0
        cdef int left = 0
        cdef int word
        for word in range(self.n + 1):
            self.child[word] = self.crossing[word] = 0
        for word in range(1, self.n + 1):
            self.sibling[word] = self.child[self.head[word]]
            self.child[self.head[word]] = word
        word = 0
        while word or self.child[0]:
            if self.child[word]:
                word = self.child[word]
                self.child[self.head[word]] = self.sibling[word]
                entered += 1
                self.before[word] = entered
            else:
                left += 1
                self.after[word] = -left
                word = self.head[word]
        if entered < self.n:
            return False
        self.mark_beyond(self.before, 1)
        self.mark_beyond(self.before, -1)
        self.mark_beyond(self.after, 1)
        self.mark_beyond(self.after, -1)
        return True

    cdef void mark_beyond(self, int[::1] rank, int step) noexcept nogil:
        """Mark the dependents that lie beyond the nearest word that ranks below their head.

        `step` is 1 to look to each head's left, and -1 to look to its right.
        """
        cdef int depth = 0
        cdef int i, word, bound
        for i in range(self.n):
            word = 1 + i if step > 0 else self.n - i
            while depth and rank[self.stack[depth]] > rank[word]:
                depth -= 1
            self.child[word] = self.stack[depth]
            depth += 1
            self.stack[depth] = word
        for word in range(1, self.n + 1):
            bound = self.child[self.head[word]]
            if bound and (bound - word) * step > 0:
                self.crossing[word] = True

    cdef int shortest_crossing(self) noexcept nogil:
        """Return the dependent of the shortest crossing arc, leftmost first, or 0."""
        cdef int best = 0
        cdef int word
        cdef long long best_key = 0
        cdef long long key
        for word in range(1, self.n + 1):
            if self.crossing[word]:
                key = <long long>abs(self.head[word] - word) * self.n + min(self.head[word], word)
                if not best or key < best_key:
                    best = word
                    best_key = key
        return best


def crossing_arcs(heads):
    """Return the dependents whose head does not dominate every word between the two."""
    return numpy.flatnonzero(Forest(heads).crossing).tolist()


def lifts(heads):
    """Return the word whose arc is lifted at each step, until no arc crosses.

    This is PROJECTIVIZE in Nivre and Nilsson (2005), which lifts the shortest crossing arc first.
    """
    cdef Forest forest = Forest(heads)
    cdef int word = forest.shortest_crossing()
    cdef list lifted = []
    while word:
        if len(lifted) * forest.n > LIFTING_WORK:
            raise InputError(
                f"A sentence of {forest.n} words is too tangled: "
                f"it is not projective after {len(lifted)} lifts. Split it."
            )
        lifted.append(word)
        forest.head[word] = forest.head[forest.head[word]]
        forest.mark_crossing()
        word = forest.shortest_crossing()
    return lifted
