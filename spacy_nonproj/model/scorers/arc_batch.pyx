"""The arc scorer's compiled half: each word picks its head among the words within reach.

score(head, dependent) = query[dependent] · key[head] + query[dependent][class of their distance]
"""

from libc.math cimport expf
from libc.string cimport memset

from ...syntax.search.scorer cimport HeadScorer
from ...syntax.systems.target cimport REACH, first_head, last_head
from .distance cimport N_DISTANCES, distance_class
from ..kernels.table cimport kernels
from ..layers.affine cimport BLOCK

import numpy

DISTANCE_CLASSES = N_DISTANCES
# The score of a word as its own head.
cdef float IMPOSSIBLE = -1e9
# A smaller gradient is not worth adding.
cdef double NEGLIGIBLE = 1e-6
cdef int OUT_OF_REACH = -1


cdef class ArcBatch(HeadScorer):
    """Scores the heads of a batch's words.

    `queries` has shape (words, trees, width + distance classes), and `keys` (words, width). With
    the arc scorer's two layers, they are only room, which `project` fills.
    """

    def __init__(self, queries, keys, Affine to_hidden=None, Affine to_queries=None):
        self.queries = queries
        self.keys = keys
        self.n_words = len(keys)
        self.n_trees = queries.shape[1]
        self.width = keys.shape[1]
        if queries.shape != (self.n_words, self.n_trees, self.width + N_DISTANCES):
            raise ValueError("The arc scorer's weights do not fit.")
        if to_hidden is not None:
            self.to_hidden = to_hidden
            self.to_queries = to_queries
            self.hidden = numpy.empty((BLOCK, 2 * self.width), dtype="float32")
            self.dependents = numpy.zeros((BLOCK, to_queries.W.row_bytes), dtype="int8")

    cdef void project(self, const char* rows, int first, int count) noexcept nogil:
        """Put up to BLOCK words in the places from `first` on, given their packed rows."""
        cdef const float* dependent
        cdef const float* key
        cdef int i
        self.to_hidden.apply(&self.hidden[0, 0], rows, count, NULL)
        for i in range(count):
            dependent = &self.hidden[i, 0]
            key = dependent + self.width
            # The sum of one row is a copy of it, here through a ReLU.
            kernels.sum_rows(&self.keys[first + i, 0], &key, 1, self.width, 0)
            kernels.sum_rows(&self.hidden[i, 0], &dependent, 1, self.width, 0)
            self.to_queries.W.pack_row(&self.dependents[i, 0], dependent)
        self.to_queries.apply(&self.queries[first, 0, 0], &self.dependents[0, 0], count, NULL)

    cdef void score_heads(
        self, int tree, int offset, int n, int dependent, float* scores
    ) noexcept nogil:
        cdef const float* query = &self.queries[offset + dependent - 1, tree, 0]
        cdef int first = first_head(dependent)
        cdef int count = last_head(dependent, n) - first + 1
        cdef int i
        kernels.dots(
            scores + 1, query, &self.keys[offset + first - 1, 0], self.width, count, self.width
        )
        scores[0] = query[self.width]
        for i in range(count):
            scores[1 + i] += query[self.width + distance_class(dependent, first + i)]
        scores[1 + dependent - first] = IMPOSSIBLE
        cdef float log_total = kernels.log_sum_exp(NULL, scores, count + 1)
        for i in range(count + 1):
            scores[i] -= log_total

    def log_probabilities(self, lengths):
        """Return each word's distribution over its heads in the system's last tree.

        The shape is (words, 1 + the longest sentence), with -inf for what is not within reach.
        """
        if sum(lengths) != self.n_words or min(lengths) < 1:
            raise ValueError("The lengths are for another batch.")
        result = numpy.full((self.n_words, 1 + max(lengths)), -numpy.inf, dtype="float32")
        cdef float[:, ::1] table = result
        cdef float scores[2 * REACH + 2]
        cdef int offset = 0
        cdef int n, word, head
        for n in lengths:
            for word in range(1, n + 1):
                self.score_heads(self.n_trees - 1, offset, n, word, scores)
                table[offset + word - 1, 0] = scores[0]
                for head in range(first_head(word), last_head(word, n) + 1):
                    table[offset + word - 1, head] = scores[1 + head - first_head(word)]
            offset += n
        return result

    def gradient(self, lengths, const int[:, ::1] heads, const float[::1] weights, rivals=()):
        """Return the cross-entropy of the gold heads, and the gradients of the queries and keys.

        heads: shape (trees, words), counted within each sentence, and MISSING where unknown.
        weights: what each word's loss is multiplied by.
        rivals: a word's index, another head for it in the last tree, and that head's probability.
        """
        if heads.shape[0] != self.n_trees or not (
            heads.shape[1] == weights.shape[0] == sum(lengths) == self.n_words
        ):
            raise ValueError("The heads are for another batch.")
        d_queries = numpy.zeros_like(self.queries)
        d_keys = numpy.zeros_like(self.keys)
        cdef float[:, :, ::1] d_query = d_queries
        cdef float[:, ::1] d_key = d_keys
        cdef float scores[2 * REACH + 2]
        cdef float target[2 * REACH + 2]
        cdef int offset = 0
        cdef int n, tree, word, row, gold, head, column, n_columns
        cdef float d_score, share
        cdef double loss = 0
        cdef dict rivals_of = {}
        for row, head, share in rivals:
            rivals_of.setdefault(row, []).append((head, share))
        for n in lengths:
            for tree in range(self.n_trees):
                for word in range(1, n + 1):
                    row = offset + word - 1
                    gold = column_of(heads[tree, row], word, n)
                    if gold == OUT_OF_REACH:
                        continue
                    n_columns = last_head(word, n) - first_head(word) + 2
                    memset(target, 0, n_columns * sizeof(float))
                    target[gold] = 1
                    if rivals_of and tree == self.n_trees - 1:
                        for head, share in rivals_of.get(row, ()):
                            column = column_of(head, word, n)
                            if column != OUT_OF_REACH and head != word:
                                target[column] += share
                                target[gold] -= share
                    self.score_heads(tree, offset, n, word, scores)
                    loss -= weights[row] * target[0] * scores[0]
                    d_query[row, tree, self.width] += weights[row] * (expf(scores[0]) - target[0])
                    for column in range(1, n_columns):
                        loss -= weights[row] * target[column] * scores[column]
                        d_score = weights[row] * (expf(scores[column]) - target[column])
                        if abs(d_score) < NEGLIGIBLE:
                            continue
                        head = first_head(word) + column - 1
                        d_query[row, tree, self.width + distance_class(word, head)] += d_score
                        kernels.add_scaled(
                            &d_query[row, tree, 0], &self.keys[offset + head - 1, 0],
                            d_score, self.width,
                        )
                        kernels.add_scaled(
                            &d_key[offset + head - 1, 0], &self.queries[row, tree, 0],
                            d_score, self.width,
                        )
            offset += n
        return loss, (d_queries, d_keys)


cdef inline int column_of(int head, int word, int n) noexcept nogil:
    """Return a head's place among the scores of a word's heads, or else OUT_OF_REACH."""
    if head == 0:
        return 0
    if first_head(word) <= head <= last_head(word, n):
        return 1 + head - first_head(word)
    return OUT_OF_REACH
