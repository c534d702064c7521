"""A beam that keeps its derivations: for traces, and for global training with early update."""

from cpython cimport array
from libc.math cimport exp

from ..systems.state cimport (
    NONE, State, allocate_state, copy_state, forget, free_state,
)
from ..systems.system cimport is_forced
from ..systems.target cimport Gold
from .beam cimport Beam, Candidate
from .scorer cimport MAX_FEATURES

import array

import numpy

# A step with less weight than this is not worth an update.
cdef double LEAST_WEIGHT = 1e-6


cdef class RecordingBeam(Beam):
    """A beam that can tell the moves of each of its hypotheses."""

    cdef list steps  # each: the step before, the move, the label

    cdef void begin(self, int sentence) noexcept nogil:
        Beam.begin(self, sentence)
        with gil:
            self.steps = []

    cdef int record(self, int previous, int move, int label) noexcept nogil:
        with gil:
            self.steps.append((previous, move, label))
            return len(self.steps) - 1

    cdef list path(self, int step, int origin):
        """Return the steps that lead from `origin` to `step`, in order."""
        cdef list path = []
        while step != origin:
            path.append(step)
            step = self.steps[step][0]
        path.reverse()
        return path

    def transitions(self):
        """Return the moves and labels of the best derivation of the batch's last sentence."""
        self.search()
        return [self.steps[step][1:] for step in self.path(self.ranked[0].step, NONE)]


cdef class EarlyUpdate(RecordingBeam):
    """Global training with early update (Collins and Roark, 2004).

    It updates as soon as no correct derivation is in the beam, and then goes on from a correct one.
    The loss is the structured perceptron's, or else a softmax over the beam (Andor and others,
    2016). A correct derivation must lead by the margin.
    """

    cdef State origin, replayed
    cdef int origin_step
    cdef bint perceptron
    cdef double loss
    cdef array.array features, moves, weights

    def __dealloc__(self):
        free_state(&self.origin)
        free_state(&self.replayed)

    def gradient(self, golds, bint perceptron, float margin):
        """Return the loss, the features of the steps behind it, and their scores' gradient."""
        cdef Gold gold
        cdef int sentence
        if not self.origin.words:
            allocate_state(&self.origin, self.decoder.longest)
            allocate_state(&self.replayed, self.decoder.longest)
        self.perceptron = perceptron
        self.error_cost = margin
        self.loss = 0
        self.features = array.array("i")
        self.moves = array.array("i")
        self.weights = array.array("f")
        for sentence in range(self.decoder.n_sentences):
            gold = golds[sentence]
            if gold is not None and gold.is_whole:
                self.learn_from(sentence, gold)
        d_scores = numpy.zeros((len(self.moves), self.decoder.system.n_moves), dtype="float32")
        d_scores[numpy.arange(len(self.moves)), numpy.asarray(self.moves)] = self.weights
        features = numpy.asarray(self.features).reshape(-1, self.decoder.scorer.n_move_features)
        return self.loss, features, d_scores

    cdef int learn_from(self, int sentence, Gold gold) except -1:
        """Search one sentence, with an update each time that the gold derivation is lost."""
        cdef int count, correct
        self.begin(sentence)
        if gold.n != self.ranked[0].state.n or gold.n_trees != self.decoder.system.n_trees:
            raise ValueError("The gold tree is for another sentence or system.")
        self.gold = gold.trees
        forget(&self.origin, gold.n)
        forget(&self.replayed, gold.n)
        self.set_origin()
        while self.propose():
            count = self.select()
            correct = 0
            for i in range(self.n_candidates):
                if self.candidates[i].correct:
                    correct = i
                    break
            if correct < count:
                self.advance(count)
            else:
                self.candidates[count] = self.candidates[correct]
                self.update(count + 1)
                self.candidates[0] = self.candidates[count]
                self.advance(1)
                self.set_origin()
        self.update(self.n_candidates)
        self.gold = NULL
        return 0

    cdef void set_origin(self) noexcept:
        """Remember the state that all the derivations from here on start from."""
        copy_state(&self.origin, &self.ranked[0].state)
        self.origin_step = self.ranked[0].step

    cdef int update(self, int count) except -1:
        """Share the gradient among the steps of the first `count` candidates."""
        cdef Candidate* candidates = self.candidates
        cdef int i
        scores = numpy.array([candidates[i].score for i in range(count)])
        correct = [i for i in range(count) if candidates[i].correct]
        weights = numpy.zeros(count)
        if self.perceptron:
            weights[0] += 1
            weights[correct[0]] -= 1
            self.loss += scores[0] - scores[correct[0]]
        else:
            everything = numpy.logaddexp.reduce(scores)
            right = numpy.logaddexp.reduce(scores[correct])
            for i in range(count):
                weights[i] = exp(scores[i] - everything)
                weights[i] -= exp(scores[i] - right) if candidates[i].correct else 0
            self.loss += everything - right
        cdef dict step_weights = {}
        cdef list paths = []
        for i in numpy.flatnonzero(weights):
            step = candidates[i].parent.step
            if candidates[i].move != NONE:
                step = self.record(step, candidates[i].move, 0)
            paths.append(self.path(step, self.origin_step))
            weight = float(weights[i])
            for step in paths[len(paths) - 1]:
                step_weights[step] = step_weights.get(step, 0) + weight
        for path in paths:
            self.replay(path, step_weights)
        return 0

    cdef int replay(self, list path, dict step_weights) except -1:
        """Follow a path from the origin, and note the features of each step that has weight."""
        cdef State* state = &self.replayed
        cdef int features[MAX_FEATURES]
        cdef int move, label
        cdef float weight
        copy_state(state, &self.origin)
        self.clock += 1
        state.clock = self.clock
        for step in path:
            _, move, label = self.steps[step]
            if self.decoder.needs_tag(state):
                self.decoder.give_tag(state, 0)
            # Steps that all the derivations share cancel out.
            weight = step_weights.pop(step, 0)
            if abs(weight) > LEAST_WEIGHT and not is_forced(self.decoder.system.valid(state)):
                self.decoder.scorer.move_features(state, self.decoder.offset, features)
                array.extend_buffer(
                    self.features, <char*>features, self.decoder.scorer.n_move_features
                )
                self.moves.append(move)
                self.weights.append(weight)
            self.decoder.system.apply(state, move, label)
            state.last_move = move
        return 0
