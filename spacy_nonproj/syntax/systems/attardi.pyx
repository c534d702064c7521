"""Attardi's (2006) extended arc transitions.

The names are the paper's: Right makes a stack word a dependent of the next input word, and Left
makes that word a dependent of a stack word. The digit is the stack word's depth.
"""

from .state cimport (
    ASIDE, BUFFER, NONE, STACK, Arc, State, allocate_state, attach, free_state, has_head,
    make_arc, peek, pop, push, remove, reset, shift, size,
)
from .system cimport Moves, System, first_move, holds, only
from .target cimport Gold, Target, is_complete

from ...errors import InputError
from ..trees.structure import lifts
from ..trees.tree import Tree


cdef enum:
    SHIFT, EXTRACT, INSERT, RIGHT, LEFT  # then Right2, Left2, Right3, Left3


cdef enum:
    MAX_DEGREE = 3
    # The search for words to extract is cubic, so longer sentences are only lifted.
    MAX_SEARCHED_WORDS = 200
    # While a tree is being lifted, it is tested for reach at most so many times.
    MOST_TRIES = 32


cdef inline int degree_of(int move) noexcept nogil:
    """Return how deep in the stack an arc move reaches, from 1."""
    return (move - RIGHT) // 2 + 1


cdef inline bint is_right(int move) noexcept nogil:
    return (move - RIGHT) % 2 == 0


cdef class Attardi(System):
    """Links the next word with one of the top `max_degree` words of the stack.

    With `extract`, a word can also be set aside on a temporary stack, and inserted again later.
    """

    cdef bint extract
    third_pile = "temporary T"

    def __init__(self, max_degree=MAX_DEGREE, extract=True):
        if max_degree not in range(1, MAX_DEGREE + 1):
            raise InputError(f"max_degree must be 1, 2 or 3, not {max_degree!r}.")
        arcs = ("Right", "Left", "Right2", "Left2", "Right3", "Left3")[:2 * max_degree]
        super().__init__(("Shift", "Extract", "Insert", *arcs), 3 + max(2, max_degree))
        self.extract = extract
        self.crossing_moves = (1U << self.n_moves) - (1U << (LEFT + 1))

    cdef Moves valid(self, const State* state) noexcept nogil:
        """Return the valid moves. The last input word is never shifted, and becomes the root."""
        cdef int words = size(state, STACK) - 1
        cdef int move
        cdef bint more = size(state, BUFFER) > 1
        cdef bint aside = size(state, ASIDE) > 0
        cdef Moves moves = (
            only(SHIFT, more)
            | only(EXTRACT, self.extract and more and words >= 2)
            | only(INSERT, aside)
        )
        for move in range(RIGHT, self.n_moves):
            moves |= only(move, degree_of(move) <= words)
        return moves or only(LEFT, True)

    cdef Arc arc(self, const State* state, int move) noexcept nogil:
        if move < RIGHT:
            return make_arc(NONE, NONE)
        cdef int word = peek(state, BUFFER, 0)
        cdef int other = peek(state, STACK, degree_of(move) - 1)
        return make_arc(word, other) if is_right(move) else make_arc(other, word)

    cdef void apply(self, State* state, int move, int label) noexcept nogil:
        if move == INSERT:
            push(state, STACK, pop(state, ASIDE))
        elif move < RIGHT:
            if move == EXTRACT:
                push(state, ASIDE, remove(state, STACK, 1))
            shift(state)
        else:
            attach(state, self.arc(state, move), label)
            if is_right(move):
                remove(state, STACK, degree_of(move) - 1)
            else:
                state.read = max(state.read, pop(state, BUFFER))
                push(state, BUFFER, pop(state, STACK))

    cdef void look(self, const State* state, int* words) noexcept nogil:
        cdef int depth
        words[0] = peek(state, BUFFER, 0)
        words[1] = peek(state, STACK, 0)
        words[2] = peek(state, BUFFER, 1)
        for depth in range(1, self.n_slots - 3):
            words[2 + depth] = peek(state, STACK, depth)
        words[self.n_slots - 1] = peek(state, ASIDE, 0)

    cdef int progress(self, const State* state) noexcept nogil:
        return state.n - size(state, BUFFER) + state.attached

    cdef Moves oracle(self, const State* state, const Target* gold) noexcept nogil:
        """Make each arc as early as it can be made. A node's `group` says to extract it."""
        cdef Moves valid = self.valid(state)
        cdef int word = peek(state, BUFFER, 0)
        cdef int aside = peek(state, ASIDE, 0)
        cdef int move
        for move in range(RIGHT, self.n_moves):
            if holds(valid, move) and is_due(state, gold, self.arc(state, move)):
                return only(move, True)
        if aside != NONE and (
            is_due(state, gold, make_arc(word, aside)) or is_due(state, gold, make_arc(aside, word))
        ):
            return only(INSERT, True)
        if holds(valid, EXTRACT) and gold.nodes[peek(state, STACK, 1)].group:
            return only(EXTRACT, True)
        return only(SHIFT if holds(valid, SHIFT) else INSERT, True) & valid

    cdef int follow_oracle(self, State* state, const Target* gold) noexcept nogil:
        """Return how many arcs the oracle makes before it is stuck."""
        cdef Moves moves
        reset(state, gold.n)
        while not self.is_final(state):
            moves = self.oracle(state, gold)
            if not moves:
                break
            self.apply(state, first_move(moves), 0)
        return state.attached

    cdef bint choose_extractions(self, Target* gold) except -1:
        """Choose the words to extract, and return whether the tree is then in reach.

        It adds one at a time: the word whose extraction lets the oracle get furthest.
        """
        cdef State state
        cdef int word, best, arcs
        allocate_state(&state, gold.n)
        cdef int most = self.follow_oracle(&state, gold)
        while most < gold.n and self.extract and gold.n <= MAX_SEARCHED_WORDS:
            self.follow_oracle(&state, gold)
            best = 0
            for word in [w for w in range(1, gold.n + 1) if not has_head(&state, w)]:
                if not gold.nodes[word].group:
                    gold.nodes[word].group = True
                    arcs = self.follow_oracle(&state, gold)
                    gold.nodes[word].group = False
                    if arcs > most:
                        best = word
                        most = arcs
            if not best:
                break
            gold.nodes[best].group = True
        free_state(&state)
        return most == gold.n

    cdef int prepare(self, Target* gold) except -1:
        return self.choose_extractions(gold)

    def reaches(self, heads):
        """Whether the oracle can build the tree with these heads."""
        cdef Gold gold = Gold([(heads, [0] * len(heads))], [True] * len(heads))
        return self.choose_extractions(&gold.trees[0])

    def encode(self, tree):
        """Return the tree, lifted as far as is needed to bring it within reach."""
        heads = list(tree.heads)
        if not self.reaches(heads):
            lifted = lifts(heads)
            stride = 1 + len(lifted) // MOST_TRIES
            for count, word in enumerate(lifted, 1):
                heads[word - 1] = heads[heads[word - 1] - 1]
                if count % stride == 0 and self.reaches(heads):
                    break
        return [Tree(heads, tree.labels)]


cdef inline bint is_due(const State* state, const Target* gold, Arc arc) noexcept nogil:
    """Whether an arc is in the gold tree, and its dependent has all its own dependents."""
    return gold.nodes[arc.dependent].head == arc.head and is_complete(state, gold, arc.dependent)
