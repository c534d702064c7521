"""The parser's configuration, shared by all systems. Words count from 1, and 0 is the root."""

from libc.stdint cimport uint32_t, uint64_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcmp, memcpy, memset


cdef enum:
    NONE = -1
    # A state's words are copied in pages of so many, and so many pages are compared at once.
    PAGE = 16
    PAGES_AT_ONCE = 32
    # No real sentence is this long. The words after so many earn a fraction of the idle moves.
    LONG_SENTENCE = 256
    LATE_DIVISOR = 8


cdef enum Pile:
    STACK = 0
    BUFFER = 1  # its top is the next word
    ASIDE = 2  # Attardi's temporary stack, Covington's second list, the open valencies


cdef enum Side:
    LEFT = 0
    RIGHT = 1


cdef struct Word:
    int head
    int label
    int tag
    int children[2][2]  # by side: the outermost dependent, then the next
    int valency[2]
    uint32_t label_set[2]
    int mark  # these two are the system's own
    int link
    int piles[3]  # the entry at this height in each pile
    float move_score  # how sure the scorer was of this word's arc
    float label_score


cdef struct State:
    int n
    Word* words
    uint32_t* stamps  # for each page of words, the clock at its last change
    uint32_t clock
    int size[3]
    int read  # words that have left the buffer at least once
    int attached
    int spent  # moves that made no progress, which systems bound to stay linear
    int phase
    int note  # the system's own
    int last_move
    uint64_t signature  # of the piles and the unlabelled arcs
    uint64_t tag_signature


cdef struct Arc:
    int head
    int dependent


cdef inline uint64_t mix(uint64_t a, uint64_t b) noexcept nogil:
    """Hash two numbers into one, for a state's signature."""
    cdef uint64_t x = (a + 0x632BE59BD9B4E019ULL) * 0x9E3779B97F4A7C15ULL + b
    x = (x ^ (x >> 32)) * 0xD6E8FEB86659FD93ULL
    return x ^ (x >> 29)


cdef inline int allocate_state(State* state, int capacity) except -1:
    """Make room in a state for a sentence of up to `capacity` words."""
    memset(state, 0, sizeof(State))
    state.words = <Word*>malloc((capacity + 1) * sizeof(Word))
    state.stamps = <uint32_t*>malloc((capacity // PAGE + 1) * sizeof(uint32_t))
    if not state.words or not state.stamps:
        raise MemoryError()
    return 0


cdef inline void free_state(State* state) noexcept nogil:
    free(state.words)
    free(state.stamps)


cdef inline void reset(State* state, int n) noexcept nogil:
    """Begin a sentence of n words, with the root on the stack and the words in the buffer."""
    cdef Word* words = state.words
    cdef uint32_t* stamps = state.stamps
    cdef int i
    memset(state, 0, sizeof(State))
    memset(words, 0, (n + 1) * sizeof(Word))
    memset(stamps, 0, (n // PAGE + 1) * sizeof(uint32_t))
    state.n = n
    state.words = words
    state.stamps = stamps
    for i in range(n + 1):
        words[i].head = words[i].label = words[i].tag = NONE
        words[i].piles[<int>BUFFER] = n - i
    state.size[<int>STACK] = 1
    state.size[<int>BUFFER] = n
    state.last_move = NONE


cdef inline void forget(State* state, int n) noexcept nogil:
    """Ready a state to be copied into, in a new sentence."""
    memset(state.stamps, 0xFF, (n // PAGE + 1) * sizeof(uint32_t))


cdef inline void copy_state(State* copy, const State* state) noexcept nogil:
    """Copy a state, but only the pages of words that differ.

    That works only if each change was made at a clock value of its own.
    """
    cdef Word* words = copy.words
    cdef uint32_t* stamps = copy.stamps
    cdef int page = 0
    cdef int n_pages = state.n // PAGE + 1
    cdef int first
    while page < n_pages:
        if page % PAGES_AT_ONCE == 0 and page + PAGES_AT_ONCE <= n_pages and not memcmp(
            stamps + page, state.stamps + page, PAGES_AT_ONCE * sizeof(uint32_t)
        ):
            page += PAGES_AT_ONCE
            continue
        if stamps[page] != state.stamps[page]:
            stamps[page] = state.stamps[page]
            first = page * PAGE
            memcpy(
                words + first, state.words + first,
                min(<int>PAGE, state.n + 1 - first) * sizeof(Word),
            )
        page += 1
    copy[0] = state[0]
    copy.words = words
    copy.stamps = stamps


cdef inline Word* edit(State* state, int word) noexcept nogil:
    """Return a word that is about to be changed, and stamp its page for `copy_state` to see."""
    state.stamps[word // PAGE] = state.clock
    return &state.words[word]


cdef inline int size(const State* state, Pile pile) noexcept nogil:
    return state.size[<int>pile]


cdef inline int peek(const State* state, Pile pile, int depth) noexcept nogil:
    """Return the word so far below the top of a pile, or NONE."""
    cdef int height = state.size[<int>pile] - 1 - depth
    return state.words[height].piles[<int>pile] if height >= 0 else NONE


cdef inline void push(State* state, Pile pile, int word) noexcept nogil:
    cdef int height = state.size[<int>pile]
    edit(state, height).piles[<int>pile] = word
    state.size[<int>pile] += 1
    state.signature += mix(4 * height + <int>pile, word)


cdef inline int pop(State* state, Pile pile) noexcept nogil:
    cdef int word = peek(state, pile, 0)
    state.size[<int>pile] -= 1
    state.signature -= mix(4 * state.size[<int>pile] + <int>pile, word)
    return word


cdef inline int remove(State* state, Pile pile, int depth) noexcept nogil:
    """Take out and return the word so far below the top of a pile."""
    cdef int top = pop(state, pile)
    cdef int word
    if depth == 0:
        return top
    word = remove(state, pile, depth - 1)
    push(state, pile, top)
    return word


cdef inline void shift(State* state) noexcept nogil:
    """Move the next word from the buffer to the stack."""
    cdef int word = pop(state, BUFFER)
    push(state, STACK, word)
    state.read = max(state.read, word)


cdef inline bint can_spend(const State* state, int n_words, int per_word) noexcept nogil:
    """Whether a move that makes no progress is allowed, after `n_words` have been read.

    Each word earns `per_word` such moves, and a word late in a very long sentence earns fewer.
    """
    cdef int early = min(n_words, <int>LONG_SENTENCE)
    return state.spent < per_word * early + per_word // LATE_DIVISOR * (n_words - early)


cdef inline bint has_head(const State* state, int word) noexcept nogil:
    return state.words[word].head != NONE


cdef inline void attach(State* state, Arc arc, int label) noexcept nogil:
    """Add an arc, in place of the dependent's arc if it has one."""
    cdef Word* dependent = edit(state, arc.dependent)
    cdef Word* head = edit(state, arc.head)
    cdef int side = arc.dependent > arc.head
    cdef int* children = head.children[side]
    cdef int length = abs(arc.dependent - arc.head)
    if dependent.head == NONE:
        state.attached += 1
    else:
        state.signature -= mix(4 * arc.dependent + 3, dependent.head)
    state.signature += mix(4 * arc.dependent + 3, arc.head)
    dependent.head = arc.head
    dependent.label = label
    head.valency[side] += 1
    head.label_set[side] |= 1U << (label & 31)
    if not children[0] or length > abs(children[0] - arc.head):
        children[0], children[1] = arc.dependent, children[0]
    elif not children[1] or length > abs(children[1] - arc.head):
        children[1] = arc.dependent


cdef inline Arc make_arc(int head, int dependent) noexcept nogil:
    cdef Arc arc
    arc.head = head
    arc.dependent = dependent
    return arc
