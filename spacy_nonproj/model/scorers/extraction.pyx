"""From feature templates to the features of a parser's state."""

from ...text.hashing.features cimport combine
from ...syntax.search.scorer cimport MAX_FEATURES
from ...syntax.systems.state cimport (
    ASIDE, BUFFER, LEFT, NONE, RIGHT, STACK, Word, allocate_state, free_state, make_arc, peek,
    reset, size,
)
from ...syntax.systems.system cimport System, holds
from .distance cimport distance_class

import numpy


cdef enum:
    FROM_STACK, FROM_BUFFER, FROM_ASIDE, FROM_HEAD, FROM_DEPENDENT


cdef enum:
    TO_HEAD, TO_LEFT, TO_RIGHT, TO_LEFT2, TO_RIGHT2, TO_PREVIOUS, TO_NEXT


cdef enum:
    DISTANCE, PREVIOUS, VALENCIES
    LABEL, VALENCY, N_LEFT, N_RIGHT, LEFT_LABELS, RIGHT_LABELS
    FIRST_COLUMN


cdef enum:
    MAX_ATOMS = 2048
    VALENCIES_SEEN = 8


cdef class Extractor:
    """`Templates` as arrays. The `salt` keeps its features apart from another Extractor's."""

    def __cinit__(self, templates, uint64_t salt):
        self.addresses = numpy.array(templates.addresses, dtype=numpy.intc).reshape(-1, 2)
        self.atoms = numpy.array(templates.atoms, dtype=numpy.intc)
        self.parts = numpy.array([a for p in templates.parts for a in (*p, -1)], dtype=numpy.intc)
        self.salt = salt
        self.n_templates = len(templates.parts)
        self.n_columns = max([attribute for _, attribute in templates.atoms]) + 1 - FIRST_COLUMN
        if max(len(self.addresses), len(self.atoms)) > MAX_ATOMS or self.n_templates > MAX_FEATURES:
            raise ValueError("There are too many feature templates.")


cdef class SymbolicBatch(Scorer):
    """A scorer whose features come from templates. `rows` has each word's attributes."""

    def __init__(
        self, System system not None, rows, int n_labels, Extractor moves not None,
        Extractor labels not None,
    ):
        self.system = system
        self.rows = rows
        self.moves = moves
        self.labels = labels
        self.n_words = len(rows)
        self.n_labels = n_labels
        self.n_move_features = moves.n_templates
        self.n_label_features = labels.n_templates
        if max(moves.n_columns, labels.n_columns) > rows.shape[1]:
            raise ValueError("The words lack attributes that the templates read.")

    cdef int word_at(self, const State* state, int origin, int depth) noexcept nogil:
        """Return the word that a template calls s0, b1, v0 and so on, or NONE.

        Templates take arcs to be between s0 and b0. So where a system links the top two words of
        its stack, the top one counts as b0.
        """
        if origin == FROM_ASIDE:
            return peek(state, ASIDE, depth)
        if origin == FROM_STACK:
            return peek(state, STACK, depth + self.system.links_on_stack)
        depth -= self.system.links_on_stack
        return peek(state, STACK, 0) if depth < 0 else peek(state, BUFFER, depth)

    cdef void evaluate(
        self, Extractor extractor, const State* state, int offset, Arc arc, uint64_t* values
    ) noexcept nogil:
        """Fill in each atom's value: 0 for no word, 1 for the root, and else at least 2."""
        cdef int words[MAX_ATOMS]
        cdef int i, source, word, attribute
        for i in range(extractor.addresses.shape[0]):
            source = extractor.addresses[i, 0]
            if source >= 0:
                words[i] = follow(state, words[source], extractor.addresses[i, 1])
            elif ~source >= FROM_HEAD:
                words[i] = arc.head if ~source == FROM_HEAD else arc.dependent
            else:
                words[i] = self.word_at(state, ~source, extractor.addresses[i, 1])
        for i in range(extractor.atoms.shape[0]):
            attribute = extractor.atoms[i, 1]
            if attribute < LABEL:
                values[i] = 2 + state_value(state, arc, attribute)
                continue
            word = words[extractor.atoms[i, 0]]
            if word <= 0:
                values[i] = word + 1
            elif attribute >= FIRST_COLUMN:
                values[i] = self.rows[offset + word - 1, attribute - FIRST_COLUMN] or 2
            else:
                values[i] = 2 + arc_value(&state.words[word], attribute)

    cdef void extract(
        self, Extractor extractor, const State* state, int offset, Arc arc, uint64_t context,
        int* features,
    ) noexcept nogil:
        """Fill in a feature for each template, from its atoms' values and the `context`."""
        cdef uint64_t values[MAX_ATOMS]
        cdef const int* part = &extractor.parts[0]
        cdef uint64_t key
        cdef int i
        self.evaluate(extractor, state, offset, arc, values)
        context = combine(extractor.salt, context)
        for i in range(extractor.n_templates):
            key = context + i
            while part[0] >= 0:
                key = combine(key, values[part[0]])
                part += 1
            part += 1
            features[i] = self.feature(key)

    cdef int feature(self, uint64_t key) noexcept nogil:
        """Turn the hash of one template's value into a feature: its top 31 bits."""
        return key >> 33

    cdef Arc focus(self, const State* state) noexcept nogil:
        """Return the two words that the next move decides on."""
        return make_arc(self.word_at(state, FROM_STACK, 0), self.word_at(state, FROM_BUFFER, 0))

    cdef void move_features(self, const State* state, int offset, int* features) noexcept nogil:
        self.extract(self.moves, state, offset, self.focus(state), state.phase, features)

    cdef void label_features(
        self, const State* state, int offset, int move, Arc arc, int* features
    ) noexcept nogil:
        self.extract(self.labels, state, offset, arc, arc.head < arc.dependent, features)

    def explain(self, transitions):
        """Return the features and the atoms' values before each move of one sentence."""
        cdef State state
        cdef int features[MAX_FEATURES]
        cdef uint64_t values[MAX_ATOMS]
        cdef list steps = []
        allocate_state(&state, self.n_words)
        try:
            reset(&state, self.n_words)
            for move, label in transitions:
                if self.system.is_final(&state) or not holds(self.system.valid(&state), move):
                    raise ValueError(f"Move {move} is not valid here.")
                self.move_features(&state, 0, features)
                self.evaluate(self.moves, &state, 0, self.focus(&state), values)
                steps.append((
                    [features[i] for i in range(self.n_move_features)],
                    [values[i] for i in range(self.moves.atoms.shape[0])],
                ))
                self.system.apply(&state, move, label)
                state.last_move = move
        finally:
            free_state(&state)
        return steps


cdef inline int follow(const State* state, int word, int step) noexcept nogil:
    """Return the word that one step of a template, such as `.head`, leads to, or NONE."""
    if word <= 0:
        return NONE
    if step == TO_HEAD:
        return state.words[word].head
    if step == TO_PREVIOUS:
        return word - 1
    if step == TO_NEXT:
        return word + 1 if word < state.n else NONE
    return state.words[word].children[(step - TO_LEFT) % 2][(step - TO_LEFT) // 2] or NONE


cdef inline uint64_t state_value(const State* state, Arc arc, int attribute) noexcept nogil:
    """Return the value of an attribute of the whole state."""
    cdef uint64_t labels = 0
    cdef int depth
    if attribute == DISTANCE:
        return distance_class(arc.head, arc.dependent)
    if attribute == PREVIOUS:
        return state.last_move + 1
    for depth in range(min(size(state, ASIDE), <int>VALENCIES_SEEN)):
        labels |= 1ULL << (state.words[peek(state, ASIDE, depth)].mark % 62U)
    return labels


cdef inline uint64_t arc_value(const Word* word, int attribute) noexcept nogil:
    """Return the value of an attribute of a word's arcs so far."""
    if attribute == LABEL:
        return word.label + 1
    if attribute == VALENCY:
        return word.mark + 1
    if attribute == N_LEFT or attribute == N_RIGHT:
        return word.valency[<int>(LEFT if attribute == N_LEFT else RIGHT)]
    return word.label_set[<int>(LEFT if attribute == LEFT_LABELS else RIGHT)]
