"""One step of parsing, whatever the search: weigh the valid moves, and make one."""

from libc.math cimport INFINITY, fabsf, isfinite
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy

from ..systems.state cimport NONE, Word, allocate_state, edit, free_state, mix, reset
from ..systems.system cimport first_move, holds, is_forced, only
from ..systems.target cimport Node, first_head, head_score, last_head, link_children, window
from .approximate cimport exp_below_0, log_above_1
from .guide cimport choose_heads, favour_crossing
from .scorer cimport MAX_FEATURES

import numpy

# Stands for an infinite or undefined score, so that even broken weights give a tree.
cdef float WORST = -1e9
# Every head but the fixed one loses this much log-probability.
cdef float FIXED_LEAD = 30
# A label this far below the best adds nothing to the softmax's sum.
cdef float NEGLIGIBLE = -9


cdef class Decoder:
    """A batch of sentences, and all that scores them.

    label_bias: added to label scores; row 0 for arcs from the root, row 1 for the others.
    normalize: turn move scores into log-probabilities. A globally trained model does not.
    sharpness: multiplies the scorer's scores, which need not be on the scale of log-odds.
    arcs, arc_weight: the arc scorer, whose log-probabilities are added to the arcs.
    crossing_bias: added to the moves that the system says are `crossing`.
    arc_bonus: added to the log-probability of an arc that is likely to cross another.
    fixed_heads: for each word, a head that the search should give it, or -1.
    tags, tag_scores: each word's best few tags, for joint tagging.
    """

    def __cinit__(
        self, Scorer scorer not None, lengths, label_bias, *, normalize=True, sharpness=1.0,
        HeadScorer arcs=None, arc_weight=1.0, crossing_bias=0.0, arc_bonus=0.0,
        fixed_heads=None, tags=None, tag_scores=None,
    ):
        starts = numpy.zeros(len(lengths) + 1, dtype=numpy.intc)
        numpy.cumsum(lengths, out=starts[1:])
        self.scorer = scorer
        self.system = scorer.system
        self.starts = starts
        self.n_sentences = len(lengths)
        self.longest = max(lengths)
        self.label_bias = label_bias
        self.label_scores = numpy.empty(scorer.n_labels, dtype=numpy.float32)
        self.normalize = normalize
        self.sharpness = sharpness
        self.crossing_bias = crossing_bias
        self.arcs = arcs
        self.arc_weight = arc_weight
        self.arc_bonus = arc_bonus
        self.has_fixed_heads = fixed_heads is not None
        self.fixed_heads = fixed_heads
        self.tags = tags
        self.tag_scores = tag_scores
        self.n_tags = 0 if tags is None else tags.shape[1]
        self.guided = arcs is not None or self.has_fixed_heads
        n_words = self.starts[self.n_sentences]
        if (
            min(lengths) < 1
            or scorer.n_words != n_words
            or scorer.n_labels < 1
            or label_bias.shape != (2, scorer.n_labels)
            or (arcs is not None and (arcs.n_words, arcs.n_trees) != (n_words, self.system.n_trees))
            or (fixed_heads is not None and len(fixed_heads) != n_words)
            or (tags is not None and (len(tags) != n_words or tag_scores.shape != tags.shape))
        ):
            raise ValueError("The scorers, the labels and the sentences do not match.")
        for tree in range(self.system.n_trees if self.guided else 0):
            self.guide[tree].nodes = <Node*>calloc(self.longest + 1, sizeof(Node))
            self.guide[tree].head_scores = <float*>calloc(
                (self.longest + 1) * window(self.longest), sizeof(float)
            )
            if not self.guide[tree].nodes or not self.guide[tree].head_scores:
                raise MemoryError()

    def __dealloc__(self):
        for tree in range(MAX_TREES):
            free(self.guide[tree].nodes)
            free(self.guide[tree].head_scores)

    cdef void forget_scores(self) noexcept nogil:
        """Empty the caches of recent decisions, since the scorers now hold other words."""
        cdef int i
        for i in range(KNOWN_LABELS):
            self.known_labels[i].key = 0
        for i in range(KNOWN_MOVES):
            self.known_moves[i].key = 0

    cdef int begin(self, int sentence) noexcept nogil:
        """Turn to a sentence of the batch, and return its length."""
        cdef int n = self.starts[sentence + 1] - self.starts[sentence]
        cdef int tree
        self.offset = self.starts[sentence]
        for tree in range(self.system.n_trees if self.guided else 0):
            self.build_guide(tree, n)
        return n

    cdef void build_guide(self, int tree, int n) noexcept nogil:
        """Make the target that guides the search, from the arc scores and fixed heads."""
        cdef Target* guide = &self.guide[tree]
        cdef int word, column, head, fixed
        cdef float* row
        guide.n = n
        for word in range(1, n + 1):
            row = guide.head_scores + word * window(n)
            fixed = self.fixed_heads[self.offset + word - 1] if self.has_fixed_heads else NONE
            if self.arcs is not None:
                self.arcs.score_heads(tree, self.offset, n, word, row)
            for column in range(last_head(word, n) - first_head(word) + 2):
                head = first_head(word) + column - 1 if column else 0
                if self.arcs is None:
                    row[column] = 0
                if head == word or not isfinite(row[column]):
                    row[column] = WORST
                elif fixed != NONE:
                    row[column] = 0 if head == fixed else row[column] - FIXED_LEAD
        choose_heads(guide)
        if self.arc_bonus and self.system.crossing_moves and tree == self.system.n_trees - 1:
            favour_crossing(guide, self.arc_bonus)
            choose_heads(guide)
        link_children(guide)

    cdef const float* move_scores(self, const State* state, Moves valid) noexcept nogil:
        """Return the transition scorer's score for each move.

        The hypotheses in a beam often look the same to it, so recent answers are kept by their
        features.
        """
        cdef int features[MAX_FEATURES]
        cdef int n_moves = self.system.n_moves
        cdef int move
        self.scorer.move_features(state, self.offset, features)
        cdef Moves favoured = self.system.crossing(state) if self.crossing_bias else 0
        cdef uint64_t key = hash_features(
            features, self.scorer.n_move_features, <uint64_t>favoured << MAX_MOVES | valid
        )
        cdef KnownMoves* known = &self.known_moves[key % KNOWN_MOVES]
        cdef float* own = known.scores
        cdef float total = 0
        cdef float top
        if known.key == key:
            return own
        known.key = key
        self.scorer.score_moves(features, own)
        for move in range(n_moves):
            own[move] *= self.sharpness
            if not isfinite(own[move]):
                own[move] = WORST
            elif holds(favoured, move):
                own[move] += self.crossing_bias
        if self.normalize:
            top = own[best_move(valid, own)]
            for move in range(n_moves):
                own[move] -= top
                total += exp_below_0(own[move]) if holds(valid, move) else 0
            total = log_above_1(total)
            for move in range(n_moves):
                own[move] -= total
        return own

    cdef Moves weigh(
        self, const State* state, float* scores, float* own, float floor=-INFINITY,
        float margin=INFINITY,
    ) noexcept nogil:
        """Return the valid moves, and fill in their `scores` and the move scorer's `own` part.

        Moves that would score below `floor`, or `margin` below the scorer's favourite, may be left
        out. Guidance only lowers a score, so for most of them it need not be worked out.
        """
        cdef Moves valid = self.system.valid(state)
        cdef const Target* guide = &self.guide[self.system.tree(state)]
        cdef int best = first_move(valid)
        cdef int move
        own[best] = 0
        if not is_forced(valid):
            memcpy(own, self.move_scores(state, valid), MAX_MOVES * sizeof(float))
            best = best_move(valid, own)
        scores[best] = own[best]
        if self.guided:
            scores[best] += self.arc_weight * self.system.guidance(state, best, guide)
        floor = max(floor, scores[best] - margin)
        for move in range(self.system.n_moves):
            if move == best or not holds(valid, move):
                continue
            scores[move] = own[move]
            if own[move] < floor:
                valid &= ~only(move, True)
            elif self.guided:
                scores[move] += self.arc_weight * self.system.guidance(state, move, guide)
        return valid

    cdef int best_label(self, Arc arc, float* score) noexcept nogil:
        """Return the best label by `label_scores`, and set `score` to its log-probability."""
        cdef const float* bias = &self.label_bias[<int>(arc.head != 0), 0]
        cdef float* scores = &self.label_scores[0]
        cdef int best = 0
        cdef int n_labels = self.scorer.n_labels
        cdef int label
        cdef float top = -INFINITY
        cdef float total = 0
        cdef float sharpness = self.sharpness
        cdef float value
        for label in range(n_labels):
            value = sharpness * scores[label]
            scores[label] = (value if fabsf(value) < -WORST else WORST) + bias[label]
        for label in range(n_labels):
            if scores[label] > top:
                best = label
                top = scores[label]
        for label in range(n_labels):
            value = scores[label] - top
            if value > NEGLIGIBLE:
                total += exp_below_0(value)
        score[0] = -log_above_1(max(total, <float>1))
        return best

    cdef float perform(self, State* state, int move, float own, int* label) noexcept nogil:
        """Make a move with its best label, and return what the label adds to the score."""
        cdef Arc arc = self.system.arc(state, move)
        cdef int features[MAX_FEATURES]
        cdef float score = 0
        cdef Word* word
        cdef KnownLabel* known
        cdef uint64_t key
        label[0] = NONE
        if arc.dependent != NONE:
            self.scorer.label_features(state, self.offset, move, arc, features)
            key = hash_features(features, self.scorer.n_label_features, arc.head == 0)
            # The hypotheses in a beam mostly make the same arcs.
            known = &self.known_labels[key % KNOWN_LABELS]
            if known.key != key:
                self.scorer.score_labels(features, &self.label_scores[0])
                known.key = key
                known.label = self.best_label(arc, &known.score)
            label[0] = known.label
            score = known.score
            word = edit(state, arc.dependent)
            word.move_score = own
            word.label_score = score
        self.system.apply(state, move, label[0])
        state.last_move = move
        return score

    cdef bint needs_tag(self, const State* state) noexcept nogil:
        """Whether the last word that was read has yet to be given its tag, in joint tagging.

        Shift(p) in Bohnet and Nivre (2012) is made in two halves: reading a word, and choosing its
        tag p.
        """
        return self.n_tags and state.read and state.words[state.read].tag == NONE

    cdef void give_tag(self, State* state, int choice) noexcept nogil:
        """Give the last word that was read one of its best few tags."""
        edit(state, state.read).tag = max(0, self.tags[self.offset + state.read - 1, choice])
        state.tag_signature += mix(state.read, choice)

    def replay(self, moves):
        """Return the score and labels of some moves in the first sentence, with the best tags."""
        cdef list labels = []
        cdef State state
        cdef float scores[MAX_MOVES]
        cdef float own[MAX_MOVES]
        cdef double total = 0
        cdef int move, label
        allocate_state(&state, self.longest)
        try:
            reset(&state, self.begin(0))
            for move in moves:
                if self.system.is_final(&state) or not holds(self.weigh(&state, scores, own), move):
                    raise ValueError(f"Move {move} is not valid here.")
                total += scores[move] + self.perform(&state, move, own[move], &label)
                labels.append(label)
                if self.needs_tag(&state):
                    total += self.tag_scores[state.read - 1, 0]
                    self.give_tag(&state, 0)
            return total, labels
        finally:
            free_state(&state)


cdef inline uint64_t hash_features(const int* features, int count, uint64_t key) noexcept nogil:
    cdef int i
    for i in range(count):
        key = key * 0x9E3779B97F4A7C15ULL + features[i]
    return mix(key, 0)


cdef class Parses:
    """The `n_best` trees of each sentence in a batch. A tree that was not found scores -inf.

    evidence: for each word in the best tree, the scores of its move and of its label, the arc
    scorer's log-probability of its head, and the share of the beam that agrees on that head.
    """

    def __cinit__(self, Decoder decoder not None, int n_best):
        n_words = decoder.scorer.n_words
        self.head_view = self.heads = numpy.zeros((n_best, n_words), dtype=numpy.intc)
        self.label_view = self.labels = numpy.zeros((n_best, n_words), dtype=numpy.intc)
        self.tag_view = self.tags = numpy.zeros(n_words, dtype=numpy.intc)
        self.score_view = self.scores = numpy.full((n_best, decoder.n_sentences), -numpy.inf)
        self.evidence_view = self.evidence = numpy.zeros((n_words, N_EVIDENCE), dtype="float32")

    cdef void store(
        self, Decoder decoder, int sentence, int rank, const State* state, double score
    ) noexcept nogil:
        """Copy a final state's tree, and for the best tree its tags and evidence too."""
        cdef const Word* word
        cdef int i, row
        self.score_view[rank, sentence] = score
        for i in range(1, state.n + 1):
            word = &state.words[i]
            row = decoder.offset + i - 1
            self.head_view[rank, row] = word.head
            self.label_view[rank, row] = word.label
            if rank == 0:
                self.tag_view[row] = word.tag
                self.evidence_view[row, <int>MOVE_SCORE] = word.move_score
                self.evidence_view[row, <int>LABEL_SCORE] = word.label_score
                if decoder.guided:
                    self.evidence_view[row, <int>ARC_SCORE] = head_score(
                        &decoder.guide[decoder.system.n_trees - 1], word.head, i
                    )
                self.evidence_view[row, <int>BEAM_SHARE] = 1


cdef class Search:
    """A way of finding the trees of a decoder's sentences."""

    def search(self, int n_best=1):
        """Parse each sentence of the decoder's batch, and return the `n_best` trees of each."""
        cdef Parses parses = Parses(self.decoder, n_best)
        cdef int sentence
        with nogil:
            for sentence in range(self.decoder.n_sentences):
                self.parse(parses, sentence, n_best)
        return parses

    cdef void parse(self, Parses parses, int sentence, int n_best) noexcept nogil:
        """Parse one sentence, and store its trees."""
