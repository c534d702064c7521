from libc.stdint cimport uint64_t

from ..systems.state cimport Arc, State
from ..systems.system cimport MAX_MOVES, Moves, System
from ..systems.target cimport MAX_TREES, Target
from .scorer cimport HeadScorer, Scorer


cdef enum:
    # The columns of `Parses.evidence`.
    MOVE_SCORE, LABEL_SCORE, ARC_SCORE, BEAM_SHARE, N_EVIDENCE


cdef enum:
    # The sizes of the caches of recent decisions.
    KNOWN_LABELS = 256
    KNOWN_MOVES = 64


cdef struct KnownLabel:
    uint64_t key  # of the features
    int label
    float score


cdef struct KnownMoves:
    uint64_t key  # of the features, and of which moves are valid and which cross
    float scores[MAX_MOVES]


cdef class Decoder:
    cdef readonly Scorer scorer
    cdef readonly System system
    cdef readonly int n_sentences
    cdef readonly int longest
    cdef readonly bint normalize
    cdef int[::1] starts
    cdef HeadScorer arcs
    cdef float sharpness
    cdef float arc_weight
    cdef float crossing_bias
    cdef float arc_bonus
    cdef const float[:, ::1] label_bias
    cdef const int[::1] fixed_heads
    cdef const int[:, ::1] tags
    cdef const float[:, ::1] tag_scores
    cdef int n_tags
    cdef bint has_fixed_heads
    cdef float[::1] label_scores
    cdef KnownLabel known_labels[KNOWN_LABELS]
    cdef KnownMoves known_moves[KNOWN_MOVES]
    cdef Target guide[MAX_TREES]
    cdef int offset
    cdef bint guided

    cdef void forget_scores(self) noexcept nogil
    cdef int begin(self, int sentence) noexcept nogil
    cdef void build_guide(self, int tree, int n) noexcept nogil
    cdef const float* move_scores(self, const State* state, Moves valid) noexcept nogil
    cdef Moves weigh(
        self, const State* state, float* scores, float* own, float floor=*, float margin=*
    ) noexcept nogil
    cdef int best_label(self, Arc arc, float* score) noexcept nogil
    cdef float perform(self, State* state, int move, float own, int* label) noexcept nogil
    cdef bint needs_tag(self, const State* state) noexcept nogil
    cdef void give_tag(self, State* state, int choice) noexcept nogil


cdef class Parses:
    cdef int[:, ::1] head_view
    cdef int[:, ::1] label_view
    cdef int[::1] tag_view
    cdef double[:, ::1] score_view
    cdef float[:, ::1] evidence_view
    cdef readonly object heads
    cdef readonly object labels
    cdef readonly object tags
    cdef readonly object scores
    cdef readonly object evidence

    cdef void store(
        self, Decoder decoder, int sentence, int rank, const State* state, double score
    ) noexcept nogil


cdef class Search:
    cdef Decoder decoder

    cdef void parse(self, Parses parses, int sentence, int n_best) noexcept nogil


cdef inline int best_move(Moves moves, const float* scores) noexcept nogil:
    cdef int move = 0
    cdef int best = -1
    while moves:
        if moves & 1 and (best < 0 or scores[move] > scores[best]):
            best = move
        moves >>= 1
        move += 1
    return best
