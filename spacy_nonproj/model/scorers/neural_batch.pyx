"""The neural transition scorer's compiled half.

Each word was projected once for each place where the scorer can see it. A decision then sums a
few of those rows, and a few for features of the state, before a ReLU and one small product.
"""

cimport cython

from ...syntax.search.scorer cimport MAX_FEATURES, Scorer
from ...syntax.systems.state cimport LEFT, NONE, RIGHT, Arc, State, Word
from ...syntax.systems.system cimport MAX_MOVES, MAX_SLOTS, System
from .distance cimport N_DISTANCES, distance_class
from ..kernels.table cimport kernels

import numpy


cdef enum:
    MAX_WIDTH = 1024
    BLOCK = 64  # rows for each kind of state feature; labels and tags beyond that share rows
    N_FOCUS = 2
    N_MEASURED = 3  # the slots, after the first, whose distance from it is a feature
    N_TAGGED = 3
    N_STATE_FEATURES = 1 + N_MEASURED + 2 * N_FOCUS + N_TAGGED

WIDEST = MAX_WIDTH
MOVE_STATE_ROWS = (1 + N_STATE_FEATURES) * BLOCK
LABEL_STATE_ROWS = 2 + N_DISTANCES + MAX_MOVES + 2 * BLOCK


@cython.final
cdef class Classifier:
    """One decision's scores: relu(sum of the features' rows) output^T + bias.

    A feature f is row f of `words`, or row ~f of `state` if it is negative. With a
    `projection` from the encoder's rows, `words` is only room, which `NeuralBatch.project` fills.
    """

    def __cinit__(self, words, state, output, bias, Affine projection=None):
        self.projection = projection
        self.words = words
        self.state = state
        self.output = output
        self.bias = bias
        self.width = words.shape[1]
        if not (
            0 < self.width == state.shape[1] == output.shape[1] <= MAX_WIDTH
            and len(output) == len(bias) > 0
        ):
            raise ValueError(f"The scorer's weights do not fit, or are wider than {MAX_WIDTH}.")

    cdef void activate(self, const int* features, int count, float* hidden) noexcept nogil:
        cdef const float* rows[MAX_FEATURES]
        cdef int i
        for i in range(count):
            if features[i] >= 0:
                rows[i] = &self.words[features[i], 0]
            else:
                rows[i] = &self.state[~features[i], 0]
        kernels.sum_rows(hidden, rows, count, self.width, 0)

    cdef void score(self, const int* features, int count, float* scores) noexcept nogil:
        cdef float hidden[MAX_WIDTH]
        cdef int n = self.output.shape[0]
        self.activate(features, count, hidden)
        kernels.dots(scores, hidden, &self.output[0, 0], self.width, n, self.width)
        kernels.add_scaled(scores, &self.bias[0], 1, n)

    def hidden(self, features):
        """Return the hidden layer for features of shape (decisions, features), for training."""
        if features.size and not (
            -self.state.shape[0] <= features.min() and features.max() < self.words.shape[0]
        ):
            raise ValueError("A feature is outside its table.")
        result = numpy.empty((len(features), self.width), dtype="float32")
        cdef const int[:, ::1] rows = features[:, :MAX_FEATURES]
        cdef float[:, ::1] hidden = result
        for i in range(rows.shape[0]):
            self.activate(&rows[i, 0], rows.shape[1], &hidden[i, 0])
        return result


cdef class NeuralBatch(Scorer):
    """Scores the moves and the labels of one batch. With `sees_tags`, tags are features too."""

    def __init__(
        self, System system not None, Classifier moves not None, Classifier labels not None,
        bint sees_tags,
    ):
        self.system = system
        self.moves = moves
        self.labels = labels
        self.sees_tags = sees_tags
        self.n_words = labels.words.shape[0] // 2
        self.n_labels = labels.output.shape[0]
        self.n_move_features = system.n_slots + N_STATE_FEATURES - (0 if sees_tags else N_TAGGED)
        self.n_label_features = 6 if sees_tags else 4
        if (
            moves.words.shape[0] != self.n_words * system.n_slots
            or moves.output.shape[0] != system.n_moves
            or moves.state.shape[0] != MOVE_STATE_ROWS
            or labels.state.shape[0] != LABEL_STATE_ROWS
        ):
            raise ValueError("The scorer's weights are for another transition system.")

    cdef void project(self, const char* rows, int first, int count) noexcept nogil:
        """Put some words in the places from `first` on, given their packed rows."""
        cdef int n_slots = self.system.n_slots
        self.moves.projection.apply(&self.moves.words[n_slots * first, 0], rows, count, NULL)
        self.labels.projection.apply(&self.labels.words[2 * first, 0], rows, count, NULL)

    cdef void move_features(self, const State* state, int offset, int* features) noexcept nogil:
        """Fill in a feature for each slot's word, and then those of the state.

        Those are the phase, the distances from slot 0 to three others, the labels of the outermost
        dependents of the two words in focus, and the tags of the first three slots.
        """
        cdef int words[MAX_SLOTS]
        cdef int values[N_STATE_FEATURES]
        cdef int n_slots = self.system.n_slots
        cdef int neighbour = self.system.first_neighbour(state)
        cdef int i, other
        cdef const Word* word
        words[2] = NONE
        self.system.look(state, words)
        for i in range(n_slots):
            if words[i] > 0:
                features[i] = (offset + words[i] - 1) * n_slots + i
            else:
                features[i] = ~(2 * i + (words[i] == 0))
        values[0] = state.phase
        for i in range(N_MEASURED):
            other = words[neighbour + i] if neighbour + i < n_slots else NONE
            values[1 + i] = distance_class(words[0], other) + (N_DISTANCES if state.phase else 0)
        for i in range(N_FOCUS):
            word = &state.words[max(0, words[i])]
            values[1 + N_MEASURED + 2 * i] = label_feature(state, word.children[<int>LEFT][0])
            values[2 + N_MEASURED + 2 * i] = label_feature(state, word.children[<int>RIGHT][0])
        for i in range(N_TAGGED):
            values[N_STATE_FEATURES - N_TAGGED + i] = tag_feature(state, words[i])
        for i in range(self.n_move_features - n_slots):
            features[n_slots + i] = ~((1 + i) * BLOCK + values[i] % BLOCK)

    cdef void score_moves(self, const int* features, float* scores) noexcept nogil:
        self.moves.score(features, self.n_move_features, scores)

    cdef void label_features(
        self, const State* state, int offset, int move, Arc arc, int* features
    ) noexcept nogil:
        """Fill in the arc's two words, their distance, the move, and their tags."""
        cdef int tags = 2 + N_DISTANCES + MAX_MOVES
        features[0] = 2 * (offset + arc.dependent - 1)
        features[1] = 2 * (offset + arc.head - 1) + 1 if arc.head > 0 else ~0
        features[2] = ~(2 + distance_class(arc.dependent, arc.head))
        features[3] = ~(2 + N_DISTANCES + move)
        features[4] = ~(tags + tag_feature(state, arc.dependent) % BLOCK)
        features[5] = ~(tags + BLOCK + tag_feature(state, arc.head) % BLOCK)

    cdef void score_labels(self, const int* features, float* scores) noexcept nogil:
        self.labels.score(features, self.n_label_features, scores)


cdef inline int label_feature(const State* state, int word) noexcept nogil:
    """Return the label of a word's arc plus 1, or 0 if it has none."""
    return state.words[word].label + 1


cdef inline int tag_feature(const State* state, int word) noexcept nogil:
    """Return a word's tag plus 1, or 0 if it has none."""
    return state.words[max(0, word)].tag + 1
