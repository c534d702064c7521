"""Arc-standard with online reordering (Nivre 2009), and its eager and lazy oracles."""

from .state cimport (
    BUFFER, NONE, STACK, Arc, State, attach, can_spend, has_head, make_arc, peek, push, remove,
    shift, size,
)
from .system cimport Moves, System, only
from .target cimport Node, Target, is_complete

from ...errors import InputError


cdef enum:
    SHIFT, LEFT_ARC, RIGHT_ARC, SWAP


cdef enum:
    # Enough for every tree of 65 words, and it keeps the worst case linear.
    SWAPS_PER_WORD = 32


cdef inline bint can_swap(const State* state) noexcept nogil:
    """Only words still in sentence order may swap, so no pair swaps twice."""
    return (
        0 < peek(state, STACK, 1) < peek(state, STACK, 0)
        and can_spend(state, state.read, SWAPS_PER_WORD)
    )


cdef class Swap(System):
    """Links the top two words of the stack, and can send the second back to the buffer.

    The eager oracle swaps as soon as two words are out of their projective order. The lazy one
    (Nivre, Kuhlmann and Hall, 2009) first builds all that needs no swap.
    """

    cdef bint lazy
    reaches_every_tree = True

    def __init__(self, oracle="lazy"):
        if oracle not in ("eager", "lazy"):
            raise InputError(f"Unknown oracle {oracle!r}. Choose from: eager, lazy.")
        super().__init__(("Shift", "Left-Arc", "Right-Arc", "Swap"), 4)
        self.lazy = oracle == "lazy"
        self.crossing_moves = only(SWAP, True)
        self.recoverable_moves = only(LEFT_ARC, True) | only(RIGHT_ARC, True)
        self.links_on_stack = True

    cdef Moves valid(self, const State* state) noexcept nogil:
        cdef bint two_words = size(state, STACK) > 2
        cdef bint ended = size(state, BUFFER) == 0
        # The arc from the root comes last, so there is only one.
        return (
            only(SHIFT, not ended)
            | only(LEFT_ARC, two_words)
            | only(RIGHT_ARC, two_words or ended)
            | only(SWAP, can_swap(state))
        )

    cdef Arc arc(self, const State* state, int move) noexcept nogil:
        if move == LEFT_ARC:
            return make_arc(peek(state, STACK, 0), peek(state, STACK, 1))
        if move == RIGHT_ARC:
            return make_arc(peek(state, STACK, 1), peek(state, STACK, 0))
        return make_arc(NONE, NONE)

    cdef void apply(self, State* state, int move, int label) noexcept nogil:
        if move == SHIFT:
            shift(state)
        elif move == SWAP:
            push(state, BUFFER, remove(state, STACK, 1))
            state.spent += 1
        else:
            attach(state, self.arc(state, move), label)
            remove(state, STACK, 1 if move == LEFT_ARC else 0)

    cdef void look(self, const State* state, int* words) noexcept nogil:
        words[0] = peek(state, STACK, 0)
        words[1] = peek(state, STACK, 1)
        words[2] = peek(state, BUFFER, 0)
        words[3] = peek(state, STACK, 2)

    cdef int prepare(self, Target* gold) except -1:
        number_in_projective_order(gold.nodes)
        group_projective_components(gold.nodes, gold.n)
        return 0

    cdef Moves oracle(self, const State* state, const Target* gold) noexcept nogil:
        cdef int top = peek(state, STACK, 0)
        cdef int below = peek(state, STACK, 1)
        cdef int following = peek(state, BUFFER, 0)
        cdef int move = SHIFT
        cdef const Node* nodes = gold.nodes
        if below > 0 and is_ready(state, gold, top, below):
            move = LEFT_ARC
        elif below != NONE and is_ready(state, gold, below, top) and (below or following == NONE):
            move = RIGHT_ARC
        elif below > 0 and nodes[top].order < nodes[below].order:
            if not self.lazy or following == NONE or nodes[top].group != nodes[following].group:
                move = SWAP
        return only(move, True) & self.valid(state)


cdef bint is_ready(const State* state, const Target* gold, int head, int word) noexcept nogil:
    """Whether a word should now be attached to `head`: it has all its own dependents.

    After a mistake, a word whose gold head is gone takes the nearest ancestor that is left.
    """
    cdef int wanted = gold.nodes[word].head
    while has_head(state, wanted):
        wanted = gold.nodes[wanted].head
    return wanted == head and is_complete(state, gold, word)


cdef void number_in_projective_order(Node* nodes) noexcept nogil:
    """Set each node's `order` by an inorder traversal of the tree.

    Meanwhile, a node's `group` holds its next dependent to visit.
    """
    cdef int word = nodes[0].child
    cdef int count = 0
    cdef int child
    nodes[word].group = nodes[word].child
    while word:
        child = nodes[word].group
        if not nodes[word].order and (not child or child > word):
            count += 1
            nodes[word].order = count
        if child:
            nodes[word].group = nodes[child].sibling
            nodes[child].group = nodes[child].child
            word = child
        else:
            word = nodes[word].head


cdef int group_projective_components(Node* nodes, int n) except -1:
    """Set each node's `group` to the top of its maximal projective component.

    That is the largest subtree around it that the oracle can build with no Swap.
    """
    cdef list awaited = [0] * (n + 1)
    cdef list stack = []
    cdef int word, top, first, below, below_first
    for word in range(1, n + 1):
        awaited[nodes[word].head] += 1
    for word in range(1, n + 1):
        top = first = word
        while stack:
            below, below_first = stack[len(stack) - 1]
            if nodes[top].head == below and not awaited[top]:
                top = below
            elif nodes[below].head != top or awaited[below]:
                break
            awaited[top] -= 1
            first = below_first
            stack.pop()
        stack.append((top, first))
    for word in range(1, n + 1):
        nodes[word].group = 0
    for top, first in stack:
        nodes[first].group = top
    for word in range(2, n + 1):
        nodes[word].group = nodes[word].group or nodes[word - 1].group
    return 0
