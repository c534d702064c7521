"""Greedy search, the deterministic parsing of the papers."""

from ..systems.state cimport State, allocate_state, free_state, reset
from ..systems.system cimport MAX_MOVES
from .decoder cimport Decoder, Parses, best_move


def greedy_search(Decoder decoder not None):
    """Parse each sentence of the decoder's batch by always making the best move."""
    cdef Parses parses = Parses(decoder, 1)
    cdef State state
    cdef float scores[MAX_MOVES]
    cdef float own[MAX_MOVES]
    cdef double score
    cdef int sentence, move, label
    allocate_state(&state, decoder.longest)
    with nogil:
        for sentence in range(decoder.n_sentences):
            reset(&state, decoder.begin(sentence))
            score = 0
            while not decoder.system.is_final(&state):
                move = best_move(decoder.weigh(&state, scores, own), scores)
                score += scores[move] + decoder.perform(&state, move, own[move], &label)
                if decoder.needs_tag(&state):
                    score += decoder.tag_scores[decoder.offset + state.read - 1, 0]
                    decoder.give_tag(&state, 0)
            parses.store(decoder, sentence, 0, &state, score)
    free_state(&state)
    return parses
