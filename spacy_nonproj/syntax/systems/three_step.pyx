"""Three-step parsing (Lacroix and Béchet 2014).

Arc-eager gives each word an anchor. A pass from left to right then finds the crossing arcs that
point left, and its mirror image those that point right. In both, the buffer holds the words to
come and the third pile is θ. PutValency does not shift, as in the paper's Table 5, so a word can
be both a head and a dependent in one pass.
"""

from .arc_eager cimport ARC_EAGER_MOVES, ArcEager
from .state cimport (
    ASIDE, BUFFER, NONE, STACK, Arc, State, attach, edit, make_arc, peek, pop, push, remove,
    shift, size,
)
from .system cimport Moves, only
from .target cimport Target, regret

from ..trees.projectivization import projectivize
from ..trees.tree import Tree


cdef enum:
    ANCHORS, LEFT_PASS, RIGHT_PASS, DONE


cdef enum:
    PASS_SHIFT, PUT_VALENCY, DIST  # DIST + k pairs the k-th available valency


cdef enum:
    WORD_SLOT = 4  # the slots before are arc-eager's
    ANCHOR_SLOT, VALENCY_SLOT


cdef enum:
    AVAILABLE = 5  # valencies that Dist can choose among
    SEEN = 3  # of which the scorer sees the words
    PASS_MOVES = DIST + AVAILABLE
    # Bounds on the look into θ and on the test for a cycle keep a pass linear.
    THETA_DEPTH = 16
    TREE_DEPTH = 128


cdef inline int first_of_pass(const State* state) noexcept nogil:
    """Return the number of the first move of the current pass."""
    return ARC_EAGER_MOVES + (state.phase - LEFT_PASS) * PASS_MOVES


cdef inline bint is_ahead(const State* state, int word, int other) noexcept nogil:
    """Whether the current pass comes to `other` later than to `word`."""
    return other > word if state.phase == LEFT_PASS else 0 < other < word


cdef inline bint has_valency(const State* state, int word) noexcept nogil:
    """Whether the word has put a valency in this pass.

    A word's `link` is the pass in which it put one, and its `mark` is that valency's label.
    """
    return state.words[word].link == state.phase


cdef int first_available(const State* state, int* depths) noexcept nogil:
    """Write the depths in θ of the valencies that can be paired, and return how many they are.

    This is the first-available principle: of the open valencies with one label, only the closest
    can be paired.
    """
    cdef int count = 0
    cdef int depth, i, label
    for depth in range(min(size(state, ASIDE), <int>THETA_DEPTH)):
        label = state.words[peek(state, ASIDE, depth)].mark
        for i in range(count):
            if state.words[peek(state, ASIDE, depths[i])].mark == label:
                break
        else:
            depths[count] = depth
            count += 1
            if count == AVAILABLE:
                break
    return count


cdef bint may_dominate(const State* state, int word, int other) noexcept nogil:
    """Whether `word` dominates `other`, or the tree is too deep to tell."""
    for _ in range(TREE_DEPTH):
        if other == word or other == 0:
            return other == word
        other = state.words[other].head
    return True


cdef void begin_next_pass(State* state) noexcept nogil:
    """Empty the stack and θ, and put the words in the buffer in the order of the next pass."""
    cdef int i
    state.phase += 1
    while size(state, STACK) > 1:
        pop(state, STACK)
    while size(state, ASIDE):  # an unmatched valency keeps its anchor
        pop(state, ASIDE)
    if state.phase != DONE:
        for i in range(state.n):
            push(state, BUFFER, state.n - i if state.phase == LEFT_PASS else i + 1)


cdef class ThreeStep(ArcEager):
    """The three-step system. Its moves are arc-eager's, then the left pass's, then the right's."""

    third_pile = "open valencies θ"

    def __init__(self):
        super().__init__()
        self.moves = (
            "Shift", "Reduce", "Local-Left", "Local-Right", "Unshift",
            "Shift", "PutValency", *["Dist-Left"] * AVAILABLE,
            "RShift", "PutValency", *["Dist-Right"] * AVAILABLE,
        )
        self.n_moves = len(self.moves)
        self.n_slots = VALENCY_SLOT + SEEN
        self.n_trees = 2
        self.recoverable_moves = (1U << self.n_moves) - 1
        cdef Moves valency_moves = (1U << PASS_MOVES) - 1 - only(PASS_SHIFT, True)
        self.crossing_moves = (valency_moves | valency_moves << PASS_MOVES) << ARC_EAGER_MOVES

    def encode(self, tree):
        """Return the two trees to build: the projective one of the anchors, and the real one."""
        heads, labels, _ = tree.anchors or tree
        heads = projectivize(heads, labels, "baseline")[0]
        # No pass visits an arc that is its own anchor, so it must have its label from the start.
        arcs = zip(heads, labels, tree.heads, tree.labels)
        return [Tree(heads, [own if a == b else label for a, label, b, own in arcs]), tree]

    def describe(self, int move, label):
        """Return a move's name, with the paper's arrow for the polarity of a valency."""
        if move >= ARC_EAGER_MOVES and label is not None:
            left = move < ARC_EAGER_MOVES + PASS_MOVES
            south = (move - ARC_EAGER_MOVES) % PASS_MOVES == PUT_VALENCY
            label = ("↙↖" if left else "↘↗")[not south] + label
        return super().describe(move, label)

    def describe_piles(self, int phase, stack, buffer):
        """Return the piles as in the paper, whose right pass moves words from stack to buffer."""
        if phase == RIGHT_PASS:
            return [*buffer, 0], [word for word in stack if word]
        return stack, buffer

    cdef Moves valid(self, const State* state) noexcept nogil:
        if state.phase == ANCHORS:
            return ArcEager.valid(self, state)
        cdef int word = peek(state, BUFFER, 0)
        cdef int k
        cdef int depths[AVAILABLE]
        cdef Moves moves = only(PASS_SHIFT, True)
        if not has_valency(state, word):
            moves |= only(PUT_VALENCY, state.words[word].head != 0 and size(state, BUFFER) > 1)
            for k in range(first_available(state, depths)):
                moves |= only(
                    DIST + k, not may_dominate(state, peek(state, ASIDE, depths[k]), word)
                )
        return moves << first_of_pass(state)

    cdef Arc arc(self, const State* state, int move) noexcept nogil:
        if state.phase == ANCHORS:
            return ArcEager.arc(self, state, move)
        cdef int word = peek(state, BUFFER, 0)
        cdef int depths[AVAILABLE]
        move -= first_of_pass(state)
        if move == PASS_SHIFT:
            return make_arc(NONE, NONE)
        if move == PUT_VALENCY:
            return make_arc(state.words[word].head, word)
        first_available(state, depths)
        return make_arc(word, peek(state, ASIDE, depths[move - DIST]))

    cdef void apply(self, State* state, int move, int label) noexcept nogil:
        if state.phase == ANCHORS:
            ArcEager.apply(self, state, move, label)
            if state.attached == state.n:
                begin_next_pass(state)
            return
        cdef int word = peek(state, BUFFER, 0)
        cdef int depths[AVAILABLE]
        move -= first_of_pass(state)
        if move == PASS_SHIFT:
            shift(state)
            if size(state, BUFFER) == 0:
                begin_next_pass(state)
        elif move == PUT_VALENCY:
            edit(state, word).mark = label
            edit(state, word).link = state.phase
            push(state, ASIDE, word)
        else:
            first_available(state, depths)
            attach(state, make_arc(word, remove(state, ASIDE, depths[move - DIST])), label)

    cdef void look(self, const State* state, int* words) noexcept nogil:
        cdef int depths[AVAILABLE]
        cdef int k
        for k in range(self.n_slots):
            words[k] = NONE
        if state.phase == ANCHORS:
            ArcEager.look(self, state, words)
            return
        words[0] = words[WORD_SLOT] = peek(state, BUFFER, 0)
        words[ANCHOR_SLOT] = state.words[words[0]].head
        for k in range(min(first_available(state, depths), <int>SEEN)):
            words[VALENCY_SLOT + k] = peek(state, ASIDE, depths[k])

    cdef bint is_final(self, const State* state) noexcept nogil:
        return state.phase == DONE

    cdef int progress(self, const State* state) noexcept nogil:
        if state.phase == ANCHORS:
            return state.read
        return state.phase * (state.n + 1) + size(state, STACK)

    cdef int first_neighbour(self, const State* state) noexcept nogil:
        return 1 if state.phase == ANCHORS else ANCHOR_SLOT

    cdef int tree(self, const State* state) noexcept nogil:
        return state.phase != ANCHORS

    cdef Moves oracle(self, const State* state, const Target* gold) noexcept nogil:
        """Return the right move, given the anchors as they are. So passes learn to mend anchors."""
        if state.phase == ANCHORS:
            return ArcEager.oracle(self, state, gold)
        cdef int word = peek(state, BUFFER, 0)
        cdef int first = first_of_pass(state)
        cdef int move
        cdef Moves valid = self.valid(state)
        for move in range(first + DIST, first + PASS_MOVES):
            if valid & only(move, True):
                if gold.nodes[self.arc(state, move).dependent].head == word:
                    return only(move, True)
        if valid & only(first + PUT_VALENCY, True) and should_open(state, gold, word):
            return only(first + PUT_VALENCY, True)
        return only(first + PASS_SHIFT, True)

    cdef float guidance(self, const State* state, int move, const Target* guide) noexcept nogil:
        """Return the arc scorer's penalty for the words that a move keeps from their best heads."""
        if state.phase == ANCHORS:
            return ArcEager.guidance(self, state, move, guide)
        cdef int word = peek(state, BUFFER, 0)
        cdef int depth, waiting
        cdef Arc arc = self.arc(state, move)
        cdef float lost = 0
        move -= first_of_pass(state)
        if move >= DIST:
            return -regret(guide, arc.head, arc.dependent)
        if move == PASS_SHIFT and not has_valency(state, word):
            if is_ahead(state, word, guide.nodes[word].head):
                lost += regret(guide, state.words[word].head, word)
        if move == PUT_VALENCY or not has_valency(state, word):
            for depth in range(min(size(state, ASIDE), <int>THETA_DEPTH)):
                waiting = peek(state, ASIDE, depth)
                if guide.nodes[waiting].head == word:
                    lost += regret(guide, state.words[waiting].head, waiting)
        return -lost


cdef bint should_open(const State* state, const Target* gold, int word) noexcept nogil:
    """Whether the oracle puts a valency for a word: its real head is ahead, and is not its anchor.

    It does not if that would hide an earlier valency with the same label, whose head comes first.
    """
    cdef int head = gold.nodes[word].head
    cdef int depth, earlier
    if head == state.words[word].head or not is_ahead(state, word, head):
        return False
    for depth in range(min(size(state, ASIDE), <int>THETA_DEPTH)):
        earlier = peek(state, ASIDE, depth)
        if (
            state.words[earlier].mark == gold.nodes[word].label
            and is_ahead(state, word, gold.nodes[earlier].head)
            and is_ahead(state, gold.nodes[earlier].head, head)
        ):
            return False
    return True
