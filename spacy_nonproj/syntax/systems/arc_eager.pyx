"""Arc-eager (Nivre 2003), with a dynamic oracle.

A word that has no head when the input ends is unshifted and must then take or give an arc. The
last such word becomes the only root.
"""

from .state cimport (
    BUFFER, NONE, STACK, Arc, State, attach, edit, has_head, make_arc, peek, pop, push, shift,
    size,
)
from .system cimport Moves, only
from .target cimport Target, awaited


cdef enum:
    REDUCED = 1  # the mark of a word that has left the stack


cdef class ArcEager(System):
    """Links the top of the stack and the next word, as soon as it can."""

    def __init__(self):
        super().__init__(("Shift", "Reduce", "Left-Arc", "Right-Arc", "Unshift"), 4)
        self.recoverable_moves = (1U << ARC_EAGER_MOVES) - 1

    cdef Moves valid(self, const State* state) noexcept nogil:
        cdef int top = peek(state, STACK, 0)
        cdef bint attached = has_head(state, top)
        cdef bint ended = state.read == state.n
        if size(state, BUFFER) == 0:
            return only(REDUCE, attached) | only(UNSHIFT, not attached)
        return (
            only(SHIFT, not ended)
            | only(REDUCE, attached)
            | only(LEFT_ARC, top != 0 and not attached)
            | only(RIGHT_ARC, top != 0 or ended)
        )

    cdef Arc arc(self, const State* state, int move) noexcept nogil:
        if move == LEFT_ARC:
            return make_arc(peek(state, BUFFER, 0), peek(state, STACK, 0))
        if move == RIGHT_ARC:
            return make_arc(peek(state, STACK, 0), peek(state, BUFFER, 0))
        return make_arc(NONE, NONE)

    cdef void apply(self, State* state, int move, int label) noexcept nogil:
        if move == LEFT_ARC or move == RIGHT_ARC:
            attach(state, self.arc(state, move), label)
        if move == SHIFT or move == RIGHT_ARC:
            shift(state)
        elif move == UNSHIFT:
            push(state, BUFFER, pop(state, STACK))
        else:
            edit(state, pop(state, STACK)).mark = REDUCED

    cdef void look(self, const State* state, int* words) noexcept nogil:
        words[0] = peek(state, STACK, 0)
        words[1] = peek(state, BUFFER, 0)
        words[2] = peek(state, STACK, 1)
        words[3] = peek(state, BUFFER, 1)

    cdef int progress(self, const State* state) noexcept nogil:
        return state.read

    cdef float cost(self, const State* state, int move, const Target* target) noexcept nogil:
        """The costs of Goldberg and Nivre (2012), with each arc's weight in place of 1."""
        cdef int top = peek(state, STACK, 0)
        cdef int word = peek(state, BUFFER, 0)
        cdef int head
        cdef Arc arc = self.arc(state, move)
        cdef float lost = 0
        if arc.dependent != NONE and arc.head and target.nodes[arc.dependent].head == 0:
            lost += target.nodes[arc.dependent].weight
        if state.read == state.n:
            return lost
        if move == REDUCE or move == LEFT_ARC:
            if move == LEFT_ARC and target.nodes[top].head > word:
                lost += target.nodes[top].weight
            return lost + awaited(state, target, top, word, state.n)
        head = target.nodes[word].head
        if head > word:
            lost += target.nodes[word].weight if move == RIGHT_ARC else 0
        elif head and head != arc.head and state.words[head].mark != REDUCED:
            lost += target.nodes[word].weight
        return lost + awaited(state, target, word, 1, word)
