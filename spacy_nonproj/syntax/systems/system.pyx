"""The interface of a transition system."""

from libc.math cimport INFINITY

from .state cimport NONE, has_head, make_arc
from .target cimport Gold, awaited, regret


cdef class System:
    """A transition system. Search, scorers and training know nothing else about it.

    A system defines `valid`, `arc`, `apply` and `look`. The other methods have defaults.

    moves: the transitions' names. Labels are chosen apart, once a move is.
    n_slots: how many words `look` gives.
    n_trees: how many trees `encode` gives, one for each kind of pass.
    crossing_moves: the moves that can make arcs cross. `crossing` says when they do.
    recoverable_moves: the mistakes after which the oracle still gives advice.
    links_on_stack: whether arcs link the top two stack words, not the stack and the buffer.
    third_pile: what its paper calls the words set aside, if it has any.
    """

    third_pile = ""
    reaches_every_tree = False

    def __init__(self, moves, int n_slots):
        if len(moves) > MAX_MOVES or not 2 <= n_slots <= MAX_SLOTS:
            raise ValueError(f"A system has up to {MAX_MOVES} moves and 2 to {MAX_SLOTS} slots.")
        self.moves = tuple(moves)
        self.n_moves = len(moves)
        self.n_slots = n_slots
        self.n_trees = 1

    cdef Moves valid(self, const State* state) noexcept nogil:
        """Return the moves that are allowed: at least one, until the state is final.

        Every path must end in a tree with one root.
        """
        return 0

    cdef Arc arc(self, const State* state, int move) noexcept nogil:
        """Return the arc that this move needs a label for. If none, its dependent is NONE."""
        return make_arc(NONE, NONE)

    cdef void apply(self, State* state, int move, int label) noexcept nogil:
        """Make a valid move. `label` is the number of its arc's label, if it has one."""
        pass

    cdef void look(self, const State* state, int* words) noexcept nogil:
        """Fill in the words that the scorer sees, the two being decided on first, or NONE."""
        pass

    cdef float cost(self, const State* state, int move, const Target* target) noexcept nogil:
        """Return the weight of the target's arcs that this move is the first to put out of reach.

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
        """Whether the derivation has ended."""
        return state.attached == state.n

    cdef int progress(self, const State* state) noexcept nogil:
        """Return how far a derivation has come. The beam keeps its hypotheses level by this."""
        return state.read + state.attached

    cdef int first_neighbour(self, const State* state) noexcept nogil:
        """Return the first of the three slots whose distance from slot 0 the scorer sees."""
        return 1

    cdef int tree(self, const State* state) noexcept nogil:
        """Return the number of the encoded tree that is being built."""
        return 0

    cdef Moves crossing(self, const State* state) noexcept nogil:
        """Return the moves that, in this state, only a tree with crossing arcs has any use for.

        They get the bonus for crossing arcs in parsing, and count more in training.
        """
        return self.crossing_moves

    cdef int prepare(self, Target* gold) except -1:
        """Work out what a static oracle needs to know about a gold tree."""
        return 0

    cdef Moves oracle(self, const State* state, const Target* gold) noexcept nogil:
        """Return the right moves. The default is the dynamic oracle: those that cost least."""
        cdef Moves valid = self.valid(state)
        cdef Moves best = 0
        cdef float least = INFINITY
        cdef float cost
        cdef int move
        for move in range(self.n_moves):
            if holds(valid, move):
                cost = self.cost(state, move, gold)
                if cost < least:
                    best = 0
                    least = cost
                best |= only(move, cost == least)
        return best

    cdef float guidance(self, const State* state, int move, const Target* guide) noexcept nogil:
        """Return the arc scorer's part in a move's score.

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
        """Return the trees to build in place of a treebank's tree."""
        return [tree]

    def decode(self, tree):
        """Return the treebank's tree for a parse. It is called only if some label is marked."""
        return tree

    def plain_label(self, label):
        """Return a label as the treebank has it, without any marks that `encode` added."""
        return label

    def describe(self, int move, label):
        """Return a transition as its paper prints it. `label` is None if the move takes none."""
        return self.moves[move] if label is None else f"{self.moves[move]}({label})"

    def describe_piles(self, int phase, stack, buffer):
        """Return the stack and the buffer, each from its top, as the paper has them."""
        return stack, buffer

    def gold(self, trees, known):
        """Return the oracle's view of the encoded trees, each a list of heads and one of labels.

        `known` says for each word whether its head is the treebank's, and not one that was filled
        in.
        """
        if len(trees) != self.n_trees:
            raise ValueError(f"Expected {self.n_trees} trees.")
        cdef Gold gold = Gold(trees, known)
        self.prepare(&gold.trees[0])
        return gold
