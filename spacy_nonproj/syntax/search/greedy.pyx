"""Greedy search, the deterministic parsing of the papers."""

from ..systems.state cimport State, allocate_state, free_state, reset
from ..systems.system cimport MAX_MOVES
from .decoder cimport Decoder, Parses, Search, best_move


cdef class Greedy(Search):
    """Parses by always making the best move, and so finds one tree."""

    cdef State state

    def __cinit__(self, Decoder decoder not None):
        self.decoder = decoder
        allocate_state(&self.state, decoder.longest)

    def __dealloc__(self):
        free_state(&self.state)

    cdef void parse(self, Parses parses, int sentence, int n_best) noexcept nogil:
        cdef State* state = &self.state
        cdef float scores[MAX_MOVES]
        cdef float own[MAX_MOVES]
        cdef double score = 0
        cdef int move, label
        reset(state, self.decoder.begin(sentence))
        while not self.decoder.system.is_final(state):
            move = best_move(self.decoder.weigh(state, scores, own), scores)
            score += scores[move] + self.decoder.perform(state, move, own[move], &label)
            if self.decoder.needs_tag(state):
                score += self.decoder.tag_scores[self.decoder.offset + state.read - 1, 0]
                self.decoder.give_tag(state, 0)
        parses.store(self.decoder, sentence, 0, state, score)
