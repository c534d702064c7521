"""Beam search over any system.

Derivations of one sentence differ in length, so the beam is not stepped all at once. In each
round only the hypotheses that have made the least progress move, and the others wait. All are
therefore compared after the same work on the sentence, however many moves that took.
"""

from libc.limits cimport INT_MAX
from libc.math cimport INFINITY, exp
from libc.stdlib cimport calloc, free

from ..systems.state cimport (
    NONE, allocate_state, copy_state, forget, free_state, mix, reset,
)
from ..systems.system cimport MAX_MOVES, Moves, holds
from .decoder cimport BEAM_SHARE, Decoder

MAX_WIDTH = 256


cdef class Beam(Search):
    """Keeps `width` analyses, and `tag_variants` more that differ from those only in tags.

    Hypotheses whose score falls more than `margin` behind the best are dropped.
    """

    def __init__(self, Decoder decoder not None, int width, int tag_variants=0, margin=INFINITY):
        if not (1 <= width <= MAX_WIDTH and 0 <= tag_variants <= MAX_WIDTH and margin >= 0):
            raise ValueError(f"A beam holds 1 to {MAX_WIDTH} hypotheses.")
        self.decoder = decoder
        self.width = width
        self.margin = margin
        self.tag_variants = tag_variants if decoder.n_tags else 0
        cdef int capacity = width + self.tag_variants
        cdef int i
        self.pool = <Hypothesis*>calloc(capacity, sizeof(Hypothesis))
        self.ranked = <Hypothesis**>calloc(capacity, sizeof(Hypothesis*))
        self.candidates = <Candidate*>calloc(
            capacity * max(decoder.system.n_moves, decoder.n_tags), sizeof(Candidate)
        )
        if not self.pool or not self.ranked or not self.candidates:
            raise MemoryError()
        self.capacity = capacity
        for i in range(capacity):
            allocate_state(&self.pool[i].state, decoder.longest)

    def __dealloc__(self):
        for i in range(self.capacity):
            free_state(&self.pool[i].state)
        free(self.pool)
        free(self.ranked)
        free(self.candidates)

    cdef void parse(self, Parses parses, int sentence, int n_best) noexcept nogil:
        self.begin(sentence)
        while self.propose():
            self.advance(self.select())
        self.store(parses, sentence, n_best)

    cdef void begin(self, int sentence) noexcept nogil:
        """Start a sentence, with one hypothesis in the beam."""
        cdef int n = self.decoder.begin(sentence)
        cdef int i
        cdef Hypothesis* first = &self.pool[0]
        reset(&first.state, n)
        first.score = 0
        first.step = NONE
        first.correct = True
        for i in range(1, self.capacity):
            forget(&self.pool[i].state, n)
        self.ranked[0] = first
        self.size = 1
        self.clock = 0

    cdef bint propose(self) noexcept nogil:
        """List the candidates for the next beam, best first. Return False once all have ended."""
        cdef float scores[MAX_MOVES]
        cdef float own[MAX_MOVES]
        cdef Hypothesis* parent
        cdef double floor
        cdef Moves right = 0
        cdef Moves valid
        cdef int least = INT_MAX
        cdef int i, move, choice, row
        for i in range(self.size):
            least = min(least, progress(self.decoder, &self.ranked[i].state))
        self.n_candidates = 0
        for i in range(self.size):
            parent = self.ranked[i]
            if self.decoder.needs_tag(&parent.state):
                row = self.decoder.offset + parent.state.read - 1
                for choice in range(self.decoder.n_tags):
                    self.offer(parent, NONE, choice, self.decoder.tag_scores[row, choice], 0, True)
            elif least == INT_MAX or progress(self.decoder, &parent.state) > least:
                self.offer(parent, NONE, NONE, 0, 0, True)
            else:
                floor = self.candidates[0].score - self.margin if self.n_candidates else -INFINITY
                valid = self.decoder.weigh(
                    &parent.state, scores, own, floor - parent.score, self.margin
                )
                if self.gold and parent.correct:
                    right = self.decoder.system.oracle(
                        &parent.state, self.gold + self.decoder.system.tree(&parent.state)
                    ) or valid
                for move in range(self.decoder.system.n_moves):
                    if holds(valid, move):
                        if self.gold and parent.correct and not holds(right, move):
                            scores[move] += self.error_cost
                        self.offer(parent, move, NONE, scores[move], own[move], holds(right, move))
        return least != INT_MAX

    cdef void offer(
        self, Hypothesis* parent, int move, int tag_choice, float gain, float own, bint correct
    ) noexcept nogil:
        """Add a candidate in its place by score, unless it is beyond the margin.

        `gain` is what it adds to its parent's score, and `own` is the transition scorer's part of
        that.
        """
        cdef double score = parent.score + gain
        cdef int i = self.n_candidates
        if i and score < self.candidates[0].score - self.margin:
            return
        while i and self.candidates[i - 1].score < score:
            self.candidates[i] = self.candidates[i - 1]
            i -= 1
        self.candidates[i] = Candidate(
            score, parent, NULL, move, tag_choice, own, parent.correct and correct,
            mix(parent.state.signature, move + 1),
        )
        self.n_candidates += 1

    cdef int select(self) noexcept nogil:
        """Move the candidates that stay to the front, and return how many they are."""
        cdef int analyses = 0
        cdef int variants = 0
        cdef int i, j, count
        cdef bint is_variant
        for i in range(self.n_candidates):
            count = analyses + variants
            if count == self.capacity:
                break
            if self.candidates[i].score < self.candidates[0].score - self.margin:
                break
            is_variant = False
            for j in range(count if self.decoder.n_tags else 0):
                is_variant |= self.candidates[j].signature == self.candidates[i].signature
            if variants < self.tag_variants if is_variant else analyses < self.width:
                self.candidates[count], self.candidates[i] = (
                    self.candidates[i], self.candidates[count]
                )
                variants += is_variant
                analyses += not is_variant
        return analyses + variants

    cdef void advance(self, int count) noexcept nogil:
        """Make the first `count` candidates the beam. A parent's last heir takes over its state."""
        cdef Candidate* candidate
        cdef Hypothesis* heir
        cdef float label_score
        cdef int spare = 0
        cdef int i, label
        for i in range(self.capacity):
            self.pool[i].heirs = 0
        for i in range(count):
            self.candidates[i].parent.heirs += 1
        for i in range(count):
            candidate = &self.candidates[i]
            heir = candidate.parent
            if heir.heirs > 1:
                heir.heirs -= 1
                while self.pool[spare].heirs:
                    spare += 1
                heir = &self.pool[spare]
                copy_state(&heir.state, &candidate.parent.state)
                heir.step = candidate.parent.step
                heir.heirs = 1
            candidate.heir = heir
        self.size = 0
        for i in range(count):
            candidate = &self.candidates[i]
            heir = candidate.heir
            heir.score = candidate.score
            heir.correct = candidate.correct
            self.clock += 1
            heir.state.clock = self.clock
            if candidate.move != NONE:
                label_score = self.decoder.perform(
                    &heir.state, candidate.move, candidate.own, &label
                )
                if not self.gold:  # Labels are learned locally, outside the global loss.
                    heir.score += label_score
                heir.step = self.record(heir.step, candidate.move, label)
            elif candidate.tag_choice != NONE:
                self.decoder.give_tag(&heir.state, candidate.tag_choice)
            self.admit(heir)

    cdef void admit(self, Hypothesis* hypothesis) noexcept nogil:
        """Rank a hypothesis in the beam. Of two that reach one state, the better stays."""
        cdef Hypothesis* other
        cdef int place = self.size
        cdef int i
        for i in range(self.size):
            other = self.ranked[i]
            if (
                other.state.signature == hypothesis.state.signature
                and other.state.tag_signature == hypothesis.state.tag_signature
                and other.state.phase == hypothesis.state.phase
                and other.state.read == hypothesis.state.read
            ):
                other.correct = hypothesis.correct = other.correct or hypothesis.correct
                if other.score >= hypothesis.score:
                    return
                place = i
                break
        else:
            self.size += 1
        while place and self.ranked[place - 1].score < hypothesis.score:
            self.ranked[place] = self.ranked[place - 1]
            place -= 1
        self.ranked[place] = hypothesis

    cdef int record(self, int previous, int move, int label) noexcept nogil:
        """Return a number for a step that follows `previous`. Only a RecordingBeam keeps steps."""
        return NONE

    cdef void store(self, Parses parses, int sentence, int n_best) noexcept nogil:
        """Copy a sentence's best trees into `parses`, with each head's share of the beam."""
        cdef const State* best = &self.ranked[0].state
        cdef int i, word
        cdef double total = 0
        cdef double share
        for i in range(min(n_best, self.size)):
            parses.store(self.decoder, sentence, i, &self.ranked[i].state, self.ranked[i].score)
        for i in range(self.size):
            total += exp(self.ranked[i].score - self.ranked[0].score)
        for i in range(1, self.size):
            share = exp(self.ranked[i].score - self.ranked[0].score) / total
            for word in range(1, best.n + 1):
                if self.ranked[i].state.words[word].head != best.words[word].head:
                    parses.evidence_view[self.decoder.offset + word - 1, <int>BEAM_SHARE] -= share


cdef inline int progress(Decoder decoder, const State* state) noexcept nogil:
    """Return how far a hypothesis has come: least if it awaits a tag, and most if it is final."""
    if decoder.needs_tag(state):
        return -1
    return INT_MAX if decoder.system.is_final(state) else decoder.system.progress(state)
