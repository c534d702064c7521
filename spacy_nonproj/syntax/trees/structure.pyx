"""Cycles, crossing arcs and lifting. Heads are as in `Tree`; several roots are allowed."""

cimport cython

from heapq import heappop, heappush

import numpy

from ...errors import InputError
from .tree import MISSING

# Lifting may look at so many words, which takes about a second. A lift itself costs as some do.
cdef long long LIFTING_WORK = 200_000_000
cdef int LIFT_COST = 200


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

    cdef bint is_under(self, int word, int top) noexcept nogil:
        """Whether `top` was a word or one of its ancestors, when the ranks were given."""
        return self.before[word] >= self.before[top] and self.after[word] >= self.after[top]


def crossing_arcs(heads):
    """Return the dependents whose head does not dominate every word between the two."""
    return numpy.flatnonzero(Forest(heads).crossing).tolist()


def lifts(heads):
    """Return the word whose arc is lifted at each step, until no arc crosses.

    This is PROJECTIVIZE in Nivre and Nilsson (2005), which lifts the shortest crossing arc first.
    """
    cdef Forest forest = Forest(heads)
    return Lifting(forest).run() if numpy.any(forest.crossing) else []


@cython.internal
cdef class Lifting:
    """Lifts a forest's arcs.

    After a lift, only that arc and those of the head that it left can have begun to cross. So only
    the words under these are looked at again.

    waiting: a heap of the crossing arcs, each as its length, its left end and its dependent.
    projective: for each head, the dependents whose arcs do not cross.
    met: for each word, the last search that found it to be dominated.
    """

    cdef Forest forest
    cdef list waiting, projective
    cdef int[::1] met
    cdef int search
    cdef long long work

    def __init__(self, Forest forest not None):
        self.forest = forest
        self.waiting = []
        self.projective = [[] for _ in range(forest.n + 1)]
        self.met = numpy.zeros(forest.n + 1, dtype=numpy.intc)
        for word in range(1, forest.n + 1):
            self.file(word, forest.crossing[word])

    cdef list run(self):
        cdef list lifted = []
        cdef int word, left_head
        while self.waiting:
            if self.work > LIFTING_WORK:
                raise InputError(
                    f"A sentence of {self.forest.n} words is too tangled: "
                    f"it is not projective after {len(lifted)} lifts. Split it."
                )
            word = heappop(self.waiting)[2]
            lifted.append(word)
            left_head = self.forest.head[word]
            self.forest.head[word] = self.forest.head[left_head]
            self.sort_out(self.forest.head[word], [word])
            dependents = self.projective[left_head]
            self.projective[left_head] = []
            self.sort_out(left_head, dependents)
            self.work += LIFT_COST + len(dependents)
        return lifted

    cdef sort_out(self, int head, list dependents):
        """Find out which of a head's arcs cross, and file them."""
        cdef int first = self.reach(head, min(dependents + [head]))
        cdef int last = self.reach(head, max(dependents + [head]))
        for word in dependents:
            self.file(word, not first <= word <= last)

    cdef file(self, int word, bint is_crossing):
        cdef int head = self.forest.head[word]
        if is_crossing:
            heappush(self.waiting, (abs(head - word), min(head, word), word))
        else:
            self.projective[head].append(word)

    cdef int reach(self, int head, int limit) noexcept nogil:
        """Return how far towards `limit` a head dominates every word."""
        cdef int step = 1 if limit > head else -1
        cdef int reached = head if head else limit
        cdef int word
        self.search += 1
        self.met[head] = self.search
        while reached != limit:
            word = reached + step
            # A word only ever loses ancestors, so the way up stays in the head's first subtree.
            while self.met[word] != self.search:
                if not word or not self.forest.is_under(word, head):
                    return reached
                self.met[word] = self.search
                word = self.forest.head[word]
                self.work += 1
            reached += step
        return reached
