"""What a parse aims at: a gold tree in training, or the arc scorer's favourite heads in parsing."""

from .state cimport State, has_head


cdef enum:
    MAX_TREES = 2
    REACH = 64  # the arc scorer looks this far to each side
    BEYOND_REACH = -10  # the log-probability that stands in for its score of a longer arc


cdef struct Node:
    int head
    int label
    float weight  # what it costs to lose this word's arc
    bint known  # false where a missing gold head was filled in
    int child
    int sibling
    int order  # these two are the oracle's own
    int group


cdef struct Target:
    # What a parse aims at: a gold tree, or the heads that the arc scorer likes best.
    int n
    Node* nodes
    float* head_scores  # the arc scorer's log-probabilities, a row of `window(n)` a word


cdef class Gold:
    cdef Target trees[MAX_TREES]
    cdef readonly int n
    cdef readonly int n_trees
    cdef readonly bint is_whole


cdef inline int window(int n) noexcept nogil:
    """Return the length of a word's row of head scores, in a sentence of n words."""
    return min(n, 2 * REACH + 1) + 1


cdef inline int first_head(int dependent) noexcept nogil:
    """Return the word in column 1 of a dependent's row of head scores. Column 0 is the root."""
    return max(1, dependent - REACH)


cdef inline int last_head(int dependent, int n) noexcept nogil:
    """Return the word in the last column of a dependent's row of head scores."""
    return min(n, dependent + REACH)


cdef inline float head_score(const Target* target, int head, int dependent) noexcept nogil:
    """Return the arc scorer's log-probability of an arc."""
    cdef const float* row = target.head_scores + dependent * window(target.n)
    if abs(head - dependent) > REACH and head != 0:
        return BEYOND_REACH
    return row[head - first_head(dependent) + 1 if head else 0]


cdef inline float regret(const Target* target, int head, int dependent) noexcept nogil:
    """Return how much less the arc scorer likes this head than its favourite."""
    cdef float best = head_score(target, target.nodes[dependent].head, dependent)
    return max(<float>0, best - head_score(target, head, dependent))


cdef inline void link_children(Target* target) noexcept nogil:
    """Thread each word's dependents, from left to right, through `child` and `sibling`."""
    cdef Node* nodes = target.nodes
    cdef int word
    for word in range(target.n + 1):
        nodes[word].child = 0
    for word in range(target.n, 0, -1):
        nodes[word].sibling = nodes[nodes[word].head].child
        nodes[nodes[word].head].child = word


cdef inline float awaited(
    const State* state, const Target* target, int head, int first, int last
) noexcept nogil:
    """Return the weight of a word's dependents from `first` to `last` that have no head yet."""
    cdef int child = target.nodes[head].child
    cdef float weight = 0
    while child and child <= last:
        if child >= first and not has_head(state, child):
            weight += target.nodes[child].weight
        child = target.nodes[child].sibling
    return weight


cdef inline bint is_complete(const State* state, const Target* target, int word) noexcept nogil:
    """Whether all of a word's dependents in the target have a head by now."""
    return awaited(state, target, word, 1, state.n) == 0
