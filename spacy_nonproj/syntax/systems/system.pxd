"""Sets of moves, and the methods of a System. system.pyx describes each method."""

from .state cimport Arc, State
from .target cimport Target

ctypedef unsigned int Moves  # a set of moves, a bit each


cdef enum:
    MAX_MOVES = 32
    MAX_SLOTS = 16


cdef inline Moves only(int move, bint condition) noexcept nogil:
    """Return the set of this one move if the condition holds, and otherwise the empty set."""
    return (1U << move) if condition else 0


cdef inline bint holds(Moves moves, int move) noexcept nogil:
    """Whether the move is in the set."""
    return (moves >> move) & 1


cdef inline int first_move(Moves moves) noexcept nogil:
    cdef int move = 0
    while move < MAX_MOVES - 1 and not holds(moves, move):
        move += 1
    return move


cdef inline bint is_forced(Moves moves) noexcept nogil:
    """Whether the set has only one move, so that there is nothing to decide."""
    return moves & (moves - 1) == 0


cdef class System:
    cdef readonly tuple moves
    cdef readonly int n_moves
    cdef readonly int n_slots
    cdef readonly int n_trees
    cdef readonly Moves crossing_moves
    cdef readonly Moves recoverable_moves
    cdef readonly bint links_on_stack

    cdef Moves valid(self, const State* state) noexcept nogil
    cdef Arc arc(self, const State* state, int move) noexcept nogil
    cdef void apply(self, State* state, int move, int label) noexcept nogil
    cdef void look(self, const State* state, int* words) noexcept nogil
    cdef float cost(self, const State* state, int move, const Target* target) noexcept nogil

    cdef bint is_final(self, const State* state) noexcept nogil
    cdef int progress(self, const State* state) noexcept nogil
    cdef int first_neighbour(self, const State* state) noexcept nogil
    cdef int tree(self, const State* state) noexcept nogil
    cdef Moves crossing(self, const State* state) noexcept nogil
    cdef int prepare(self, Target* gold) except -1
    cdef Moves oracle(self, const State* state, const Target* gold) noexcept nogil
    cdef float guidance(self, const State* state, int move, const Target* guide) noexcept nogil
