"""A parser's state as a Python object."""

from .state cimport (
    ASIDE, BUFFER, NONE, STACK, Arc, Pile, State, allocate_state, free_state, peek, reset, size,
)
from .system cimport Moves, System, holds
from .target cimport Gold


cdef class Configuration:
    """One state, stepped from Python: for traces, statistics and tests, never for parsing."""

    cdef System system
    cdef State state

    def __cinit__(self, System system not None, int n):
        if n < 1:
            raise ValueError("A sentence has at least one word.")
        self.system = system
        allocate_state(&self.state, n)
        reset(&self.state, n)

    def __dealloc__(self):
        free_state(&self.state)

    cdef list listed(self, Moves moves):
        return [move for move in range(self.system.n_moves) if holds(moves, move)]

    cdef list pile(self, Pile pile):
        return [peek(&self.state, pile, depth) for depth in range(size(&self.state, pile))]

    @property
    def is_final(self):
        """Whether the derivation has ended."""
        return self.system.is_final(&self.state)

    @property
    def tree(self):
        """The number of the encoded tree that is being built."""
        return self.system.tree(&self.state)

    @property
    def piles(self):
        """The stack, the buffer and the words set aside, each from its top."""
        piles = self.system.describe_piles(self.state.phase, self.pile(STACK), self.pile(BUFFER))
        return (*piles, self.pile(ASIDE))

    @property
    def heads(self):
        """Each word's head so far, or -1."""
        return [self.state.words[word].head for word in range(1, self.state.n + 1)]

    @property
    def labels(self):
        """Each word's label number so far, or -1."""
        return [self.state.words[word].label for word in range(1, self.state.n + 1)]

    def valid(self):
        """Return the moves that are allowed now."""
        return [] if self.is_final else self.listed(self.system.valid(&self.state))

    def oracle(self, Gold gold not None):
        """Return the moves that are right for a gold tree."""
        if gold.n != self.state.n or gold.n_trees != self.system.n_trees:
            raise ValueError("The gold tree is for another sentence or system.")
        if self.is_final:
            return []
        return self.listed(self.system.oracle(&self.state, &gold.trees[<int>self.tree]))

    def arc(self, int move):
        """Return the head and the dependent that a valid move labels, or None."""
        if move not in self.valid():
            raise ValueError(f"Move {move} is not valid here.")
        cdef Arc arc = self.system.arc(&self.state, move)
        return None if arc.dependent == NONE else (arc.head, arc.dependent)

    def apply(self, int move, int label=0):
        """Make a valid move, with a label number if it takes one."""
        self.arc(move)
        self.system.apply(&self.state, move, label)
        self.state.last_move = move
