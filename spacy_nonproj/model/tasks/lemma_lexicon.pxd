cdef enum:
    MAX_CANDIDATES = 32
    # A candidate has so many features, each of them one of so many rows in the head's table.
    N_FEATURES = 8
    N_ROWS = 4096


cdef enum:
    # The columns of `choices`, in which `candidates` describes each candidate.
    CHOICE_RULE, CHOICE_LEMMA, CHOICE_IS_CASED, CHOICE_IS_GOLD, N_CHOICE_COLUMNS
