"""From the arc scorer's log-probabilities to a target for the search."""

from libc.math cimport INFINITY

from ..systems.target cimport Target, first_head, last_head, window


cdef inline void choose_heads(Target* guide) noexcept nogil:
    """Give each word its best head, weighted by its lead over the next. They need not be a tree."""
    cdef const float* row
    cdef float best, second
    cdef int word, column
    for word in range(1, guide.n + 1):
        row = guide.head_scores + word * window(guide.n)
        best = row[0]
        second = -INFINITY
        guide.nodes[word].head = 0
        for column in range(1, last_head(word, guide.n) - first_head(word) + 2):
            if row[column] > best:
                second = best
                best = row[column]
                guide.nodes[word].head = first_head(word) + column - 1
            elif row[column] > second:
                second = row[column]
        guide.nodes[word].weight = best - second


cdef inline void favour_crossing(Target* guide, float bonus) noexcept nogil:
    """Add a bonus to each arc that passes over a word whose best head lies outside that arc."""
    cdef float* row
    cdef int word, head, side, step, low, high
    for word in range(1, guide.n + 1):
        row = guide.head_scores + word * window(guide.n) + 1 - first_head(word)
        for side in range(2):
            step = 2 * side - 1
            low = high = word
            head = word + step
            while first_head(word) <= head <= last_head(word, guide.n):
                if low < min(word, head) or high > max(word, head):
                    row[head] += bonus
                low = min(low, guide.nodes[head].head)
                high = max(high, guide.nodes[head].head)
                head += step
