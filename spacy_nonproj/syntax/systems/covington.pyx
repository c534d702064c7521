"""Covington's list-based algorithm, with a dynamic oracle.

The next word j is compared with each earlier word i, from right to left. The stack is the list
of words still to compare, and the third pile holds those already passed. When the input ends,
the words with no head are linked pair by pair, and the last becomes the only root.
"""

from libc.limits cimport INT_MAX

from .state cimport (
    ASIDE, BUFFER, NONE, STACK, Arc, State, attach, can_spend, edit, has_head, make_arc, mix,
    peek, pop, push, shift, size,
)
from .system cimport Moves, System, holds, only
from .target cimport Node, Target, awaited


cdef enum:
    SHIFT, NO_ARC, LEFT_ARC, RIGHT_ARC


cdef enum:
    # Enough for every tree of 129 words, and it keeps the worst case linear.
    NO_ARCS_PER_WORD = 64


cdef inline int component(const State* state, int word) noexcept nogil:
    """Return the word that stands for all those that arcs connect with this one.

    This is union-find by rank: a word's `link` is its parent, and its `mark` is its rank.
    """
    while state.words[word].link:
        word = state.words[word].link
    return word


cdef void unite(State* state, int a, int b) noexcept nogil:
    """Join the components of two words."""
    a = component(state, a)
    b = component(state, b)
    if state.words[a].mark > state.words[b].mark:
        a, b = b, a
    edit(state, a).link = b
    edit(state, b).mark = max(state.words[b].mark, state.words[a].mark + 1)


cdef inline void pass_word(State* state) noexcept nogil:
    """Move the top of the stack to the passed words.

    Its entry stays above the stack's top, and the signature only counts the passes. The state's
    `note` is the leftmost head of the passed words, or NONE if one of them has no head.
    """
    cdef int head = state.words[peek(state, STACK, 0)].head
    state.note = min(state.note, head) if size(state, ASIDE) else head
    edit(state, size(state, ASIDE)).piles[<int>ASIDE] = peek(state, STACK, 0)
    state.size[<int>ASIDE] += 1
    state.size[<int>STACK] -= 1
    state.signature += mix(ASIDE, 0)


cdef inline void take_back_passed(State* state) noexcept nogil:
    """Put all the passed words back on the stack, in constant time."""
    state.signature -= size(state, ASIDE) * mix(ASIDE, 0)
    state.size[<int>STACK] += size(state, ASIDE)
    state.size[<int>ASIDE] = 0


cdef void gather_fragments(State* state) noexcept nogil:
    """At the end of the input, leave on the piles only the words that have no head."""
    cdef int word
    while size(state, STACK) > 1:
        pop(state, STACK)
    for word in range(1, state.n + 1):
        if not has_head(state, word):
            push(state, STACK, word)
    push(state, BUFFER, pop(state, STACK))


cdef inline bint is_open(int head, int dependent, int i, int j) noexcept nogil:
    """Whether two words are still to be compared, when i and j are next."""
    cdef int last = max(head, dependent)
    return head == 0 or last > j or (last == j and min(head, dependent) <= i)


cdef class Covington(System):
    """Compares each word with the words before it, and can link any pair."""

    third_pile = "passed λ2"
    reaches_every_tree = True

    def __init__(self):
        super().__init__(("Shift", "No-Arc", "Left-Arc", "Right-Arc"), 4)
        self.recoverable_moves = (1U << self.n_moves) - 1
        self.crossing_moves = self.recoverable_moves & ~only(SHIFT, True)

    cdef Moves valid(self, const State* state) noexcept nogil:
        cdef int i = peek(state, STACK, 0)
        cdef int j = peek(state, BUFFER, 0)
        if state.read == state.n:
            return only(LEFT_ARC, i > 0) | only(RIGHT_ARC, True)
        cdef bint apart = i > 0 and component(state, i) != component(state, j)
        return (
            only(SHIFT, True)
            | only(NO_ARC, i > 1 and can_spend(state, j, NO_ARCS_PER_WORD))
            | only(LEFT_ARC, apart and not has_head(state, i))
            | only(RIGHT_ARC, apart and not has_head(state, j))
        )

    cdef Arc arc(self, const State* state, int move) noexcept nogil:
        cdef int i = peek(state, STACK, 0)
        cdef int j = peek(state, BUFFER, 0)
        if move == LEFT_ARC:
            return make_arc(j, i)
        return make_arc(i, j) if move == RIGHT_ARC else make_arc(NONE, NONE)

    cdef void apply(self, State* state, int move, int label) noexcept nogil:
        cdef Arc arc = self.arc(state, move)
        if arc.dependent != NONE:
            attach(state, arc, label)
        if state.read == state.n:
            pop(state, STACK)
            pop(state, BUFFER)
            push(state, BUFFER, arc.head)
        elif move == SHIFT:
            take_back_passed(state)
            shift(state)
            if state.read == state.n:
                gather_fragments(state)
        else:
            pass_word(state)
            if move == NO_ARC:
                state.spent += 1
            else:
                unite(state, arc.head, arc.dependent)

    cdef void look(self, const State* state, int* words) noexcept nogil:
        """The scorer sees j and i, j's head, and the next word down the stack with no head."""
        cdef int depth
        words[0] = peek(state, BUFFER, 0)
        words[1] = peek(state, STACK, 0)
        words[2] = state.words[words[0]].head
        words[3] = NONE
        for depth in range(1, min(size(state, STACK) - 1, <int>NO_ARCS_PER_WORD)):
            if not has_head(state, peek(state, STACK, depth)):
                words[3] = peek(state, STACK, depth)
                break

    cdef int progress(self, const State* state) noexcept nogil:
        return state.read

    cdef Moves crossing(self, const State* state) noexcept nogil:
        """An arc between i and j crosses another if a word between them has no head from i to j.

        No-Arc on a word with no head makes that true of every further arc that j gets on its left.
        """
        cdef int i = peek(state, STACK, 0)
        if state.read == state.n:
            return 0
        cdef bint passes_headless = size(state, ASIDE) > 0 and state.note == NONE
        cdef bint crosses = size(state, ASIDE) > 0 and state.note < i
        return (
            only(NO_ARC, not has_head(state, i) and not passes_headless)
            | only(LEFT_ARC, crosses)
            | only(RIGHT_ARC, crosses)
        )

    cdef float cost(self, const State* state, int move, const Target* target) noexcept nogil:
        cdef int i = peek(state, STACK, 0)
        cdef int j = peek(state, BUFFER, 0)
        if move == SHIFT:
            return awaited(state, target, j, 1, i) + self.forfeited(state, move, target, j)
        return self.forfeited(state, move, target, i) + self.forfeited(state, move, target, j)

    cdef float forfeited(
        self, const State* state, int move, const Target* target, int word
    ) noexcept nogil:
        """Return the weight of a word's target arc, if this move puts that out of reach."""
        cdef int head = target.nodes[word].head
        if word == 0 or has_head(state, word) or self.best_head(state, move, target, word) == head:
            return 0
        if state.read == state.n:
            return target.nodes[word].weight if head == 0 else 0
        if is_open(head, word, peek(state, STACK, 0), peek(state, BUFFER, 0)):
            return target.nodes[word].weight
        return 0

    cdef int best_head(
        self, const State* state, int move, const Target* target, int word
    ) noexcept nogil:
        """Return a word's head after this move, or else the target's if still in reach."""
        cdef Arc arc = self.arc(state, move)
        cdef int head = target.nodes[word].head
        cdef int i = peek(state, STACK, 0)
        cdef int j = peek(state, BUFFER, 0)
        if has_head(state, word):
            return state.words[word].head
        if word == arc.dependent:
            return arc.head
        if state.read == state.n:
            return 0 if head == 0 else NONE
        if move == SHIFT:
            return head if is_open(head, word, j, j + 1) else NONE
        return head if is_open(head, word, i - 1, j) else NONE

    cdef int loss(self, const State* state, int move, const Target* gold) noexcept nogil:
        """Count the gold arcs out of reach after a move, and the cycles that the rest close.

        This is the loss of Gómez-Rodríguez and Fernández-González (2015).
        """
        cdef Node* nodes = <Node*>gold.nodes  # `order` is scratch space
        cdef int loss = 0
        cdef int start, word, head
        for word in range(1, state.n + 1):
            nodes[word].order = 0
        for start in range(1, state.n + 1):
            word = start
            while word > 0 and not nodes[word].order:
                nodes[word].order = start
                head = self.best_head(state, move, gold, word)
                loss += head != nodes[word].head
                word = head
            loss += word > 0 and nodes[word].order == start
        return loss

    cdef Moves oracle(self, const State* state, const Target* gold) noexcept nogil:
        """Return the moves with the least loss."""
        cdef Moves valid = self.valid(state)
        cdef Moves best = 0
        cdef int least = INT_MAX
        cdef int move, loss
        for move in range(self.n_moves):
            if holds(valid, move):
                loss = self.loss(state, move, gold)
                if loss < least:
                    best = 0
                    least = loss
                best |= only(move, loss == least)
        # Looking further left for nothing is harmless but slow.
        return best & ~only(NO_ARC, holds(best, SHIFT))
