from libc.math cimport INFINITY

from .state cimport NONE, has_head, make_arc
from .target cimport Gold, awaited, regret


cdef class System:
    """A transition system. Search, scorers and training know nothing else about it.

    A system defines `valid`, `arc`, `apply` and `look`. The other methods have defaults.

    moves: the transitions' names. Labels are chosen apart, once a move is.
    n_slots: how many words `look` gives.
    n_trees: how many trees `encode` gives, one for each kind of pass.
    crossing_moves: the moves that are there to make arcs cross.
    recoverable_moves: the mistakes after which the oracle still gives advice.
    links_on_stack: whether arcs link the top two stack words, not the stack and the buffer.
    third_pile: what its paper calls the words set aside, if it has any.
    """

    third_pile = ""
    reaches_every_tree = False

    def __init__(self, moves, int n_slots):
        if len(moves) > MAX_MOVES or not 2 <= n_slots <= MAX_SLOTS:
            raise ValueError(f"A system has up to {MAX_MOVES} moves and 2 to {MAX_SLOTS} slots.")
        self.moves, self.n_moves = tuple(moves), len(moves)
        self.n_slots = n_slots
        self.n_trees = 1

    cdef Moves valid(self, const State* state) noexcept nogil:
        """Never empty before a final state, and every path must end in a tree with one root."""
        return 0

    cdef Arc arc(self, const State* state, int move) noexcept nogil:
        """The arc that needs a label if this move is made. Its dependent is NONE if none does."""
        return make_arc(NONE, NONE)

    cdef void apply(self, State* state, int move, int label) noexcept nogil:
        pass

    cdef void look(self, const State* state, int* words) noexcept nogil:
        """The words that the scorer sees, the two being decided on first. NONE is allowed."""
        pass

    cdef float cost(self, const State* state, int move, const Target* target) noexcept nogil:
        """The weight of the target's arcs that this move puts out of reach, each counted once.

        The default is for systems in which a word leaves for good when it gets its head.
        """
        cdef Arc arc = self.arc(state, move)
        if arc.dependent == NONE:
            return 0
        cdef float lost = awaited(state, target, arc.dependent, 1, state.n)
        cdef int wanted = target.nodes[arc.dependent].head
        if wanted != arc.head and not has_head(state, wanted):
            lost += target.nodes[arc.dependent].weight
        return lost

    cdef bint is_final(self, const State* state) noexcept nogil:
        return state.attached == state.n

    cdef int progress(self, const State* state) noexcept nogil:
        """Derivations differ in length, so the beam keeps them level by this, not by steps."""
        return state.read + state.attached

    cdef int first_neighbour(self, const State* state) noexcept nogil:
        """The scorer is told how far slot 0 is from this slot, and from the next two."""
        return 1

    cdef int tree(self, const State* state) noexcept nogil:
        """Which of the encoded trees is being built."""
        return 0

    cdef int prepare(self, Target* gold) except -1:
        """Works out what a static oracle needs to know about a gold tree."""
        return 0

    cdef Moves oracle(self, const State* state, const Target* gold) noexcept nogil:
        """The right moves. The default is the dynamic oracle: those that cost least."""
        cdef Moves valid = self.valid(state), best = 0
        cdef float cost, least = INFINITY
        cdef int move
        for move in range(self.n_moves):
            if holds(valid, move):
                cost = self.cost(state, move, gold)
                if cost < least:
                    best, least = 0, cost
                best |= only(move, cost == least)
        return best

    cdef float guidance(self, const State* state, int move, const Target* guide) noexcept nogil:
        """The arc scorer's part in a move's score.

        Over a derivation it adds up to the arcs' log-probabilities, less a constant. A word's
        weight is the lead of its best head over the next. That much is charged as soon as the
        best head is out of reach, so that the search drops such a derivation early.
        """
        cdef float lost = self.cost(state, move, guide)
        cdef Arc arc = self.arc(state, move)
        if arc.dependent != NONE and arc.head != guide.nodes[arc.dependent].head:
            lost += max(
                <float>0,
                regret(guide, arc.head, arc.dependent) - guide.nodes[arc.dependent].weight,
            )
        return -lost

    def encode(self, tree):
        """The trees to build in place of a treebank's tree."""
        return [tree]

    def decode(self, tree):
        """The treebank's tree for a parse. Called only if a label is not its own `plain_label`."""
        return tree

    def plain_label(self, label):
        return label

    def describe(self, int move, label):
        """A transition as its paper prints it. The label is None if the move takes none."""
        return self.moves[move] if label is None else f"{self.moves[move]}({label})"

    def describe_piles(self, int phase, stack, buffer):
        """The stack and the buffer, each from its top, as the paper has them."""
        return stack, buffer

    def gold(self, trees, known):
        """The oracle's view of encoded trees, given as pairs of heads and label numbers."""
        if len(trees) != self.n_trees:
            raise ValueError(f"Expected {self.n_trees} trees.")
        cdef Gold gold = Gold(trees, known)
        self.prepare(&gold.trees[0])
        return gold
