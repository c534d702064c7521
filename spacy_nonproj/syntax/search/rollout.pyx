"""Local training: follow the oracle, and note each decision with the model's scores for it."""

from cpython cimport array
from libc.stdint cimport uint64_t

from ..systems.state cimport NONE, Arc, State, allocate_state, free_state, mix, reset
from ..systems.system cimport MAX_MOVES, MAX_SLOTS, Moves, holds, is_forced
from ..systems.target cimport Gold, Target
from .decoder cimport Decoder, best_move
from .scorer cimport MAX_FEATURES

import array

import numpy


cdef class Decisions:
    """Rows of features and scores, each with what was allowed and what was right.

    For moves those two are sets of bits. For labels they are the row of the label bias, and the
    gold label.
    """

    cdef int n_features, n_scores
    cdef array.array feature_rows, score_rows, answer_rows

    def __cinit__(self, int n_features, int n_scores):
        self.n_features = n_features
        self.n_scores = n_scores
        self.feature_rows = array.array("i")
        self.score_rows = array.array("f")
        self.answer_rows = array.array("I")

    cdef int add(self, int* features, float* scores, Moves allowed, Moves right) except -1:
        array.extend_buffer(self.feature_rows, <char*>features, self.n_features)
        array.extend_buffer(self.score_rows, <char*>scores, self.n_scores)
        array.extend_buffer(self.answer_rows, <char*>&allowed, 1)
        return array.extend_buffer(self.answer_rows, <char*>&right, 1)

    def arrays(self):
        """Return the features, the scores, what was allowed and what was right, by decision."""
        answers = numpy.array(self.answer_rows).reshape(-1, 2)
        return (
            numpy.array(self.feature_rows).reshape(-1, self.n_features),
            numpy.array(self.score_rows).reshape(-1, self.n_scores),
            answers[:, 0],
            answers[:, 1],
        )


cdef class Rollout:
    """One derivation of each sentence, with its decisions in `moves` and `labels`.

    It follows the oracle. But with probability `exploration` it follows the model into a mistake
    that the oracle can recover from, as in Goldberg and Nivre (2012).

    is_crossing: for each decision in `moves`, whether a right move makes arcs cross.
    label_rows: for each decision in `labels`, the index of its word among those of the batch.
    """

    cdef readonly Decisions moves, labels
    cdef readonly list is_crossing, label_rows
    cdef Decoder decoder
    cdef State state
    cdef double exploration
    cdef uint64_t random

    def __cinit__(self, Decoder decoder not None, golds, double exploration, uint64_t seed):
        self.decoder = decoder
        self.exploration = exploration
        self.random = seed
        self.is_crossing = []
        self.label_rows = []
        self.moves = Decisions(decoder.scorer.n_move_features, decoder.system.n_moves)
        self.labels = Decisions(decoder.scorer.n_label_features, decoder.scorer.n_labels)
        allocate_state(&self.state, decoder.longest)
        for sentence in range(decoder.n_sentences):
            if golds[sentence] is not None:
                self.follow(sentence, golds[sentence])

    def __dealloc__(self):
        free_state(&self.state)

    cdef bint explores(self) noexcept:
        """Draw whether to follow the model."""
        self.random = mix(self.random, 1)
        # The top 53 bits are as many as a double holds.
        return (self.random >> 11) < self.exploration * (1ULL << 53)

    cdef int follow(self, int sentence, Gold gold) except -1:
        cdef State* state = &self.state
        cdef const Target* target
        cdef int move
        reset(state, self.decoder.begin(sentence))
        if gold.n != state.n or gold.n_trees != self.decoder.system.n_trees:
            raise ValueError("The gold tree is for another sentence or system.")
        while not self.decoder.system.is_final(state):
            target = &gold.trees[self.decoder.system.tree(state)]
            move = self.choose_move(target)
            self.decoder.system.apply(state, move, self.choose_label(target, move))
            state.last_move = move
            if self.decoder.needs_tag(state):
                self.decoder.give_tag(state, 0)
        return 0

    cdef int choose_move(self, const Target* gold) except -1:
        """Note the decision between the valid moves, and return the move to follow."""
        cdef float scores[MAX_MOVES]
        cdef int features[MAX_FEATURES]
        cdef int words[MAX_SLOTS]
        cdef Moves valid = self.decoder.system.valid(&self.state)
        cdef Moves right
        if is_forced(valid):
            return best_move(valid, scores)
        self.decoder.scorer.move_features(&self.state, self.decoder.offset, features)
        self.decoder.scorer.score_moves(features, scores)
        right = self.decoder.system.oracle(&self.state, gold)
        self.decoder.system.look(&self.state, words)
        # A decision about a word whose gold head was filled in teaches nothing.
        if right and gold.nodes[max(0, words[0])].known and gold.nodes[max(0, words[1])].known:
            self.moves.add(features, scores, valid, right)
            self.is_crossing.append(right & self.decoder.system.crossing(&self.state) != 0)
        cdef int move = best_move(valid, scores)
        if not right or (holds(self.decoder.system.recoverable_moves, move) and self.explores()):
            return move
        return best_move(right, scores)

    cdef int choose_label(self, const Target* gold, int move) except -2:
        """Note the decision between the labels of a move's arc, and return the label to follow."""
        cdef Arc arc = self.decoder.system.arc(&self.state, move)
        cdef int features[MAX_FEATURES]
        cdef float* scores = &self.decoder.label_scores[0]
        cdef float score
        if arc.dependent == NONE:
            return NONE
        self.decoder.scorer.label_features(&self.state, self.decoder.offset, move, arc, features)
        self.decoder.scorer.score_labels(features, scores)
        cdef int label = gold.nodes[arc.dependent].label
        cdef int head = gold.nodes[arc.dependent].head
        # A move that takes a label but leaves the head as it is still has a right label.
        cdef bint is_gold = head == arc.head or (
            head != 0 and self.state.words[arc.dependent].head == arc.head
        )
        if is_gold and 0 <= label < self.decoder.scorer.n_labels:
            self.labels.add(features, scores, arc.head != 0, label)
            self.label_rows.append(self.decoder.offset + arc.dependent - 1)
            if not self.explores():
                return label
        return self.decoder.best_label(arc, &score)
