"""The ways of taking affixes off a token, and their scores, for `AffixedContractions`.

    score(candidate) = sum of weights[hash(feature)] over its features, and score(whole token) = 0

The hashes are part of the stored format, so no number in `score` or `score_by_text` may change.
"""

cimport cython
from libc.stdint cimport uint64_t

from .hashing.features cimport combine, hash_span
from .hashing.index cimport Index

from .affixes import SHORTEST_STEM, Analysis, company_of

cdef enum:
    LONGEST_AFFIX = 5
    LONGEST_TOKEN = 30
    # Magnitudes in the raw text, and the differences between them, are told apart up to these.
    TOP_MAGNITUDE = 6
    TOP_DIFFERENCE = 4


cdef inline uint64_t hash_of(str text) noexcept:
    return hash_span(text, 0, len(text), 0)


@cython.final
@cython.internal
cdef class Affix:
    """A prefix or a suffix, with its own hash and that of its part in `company_of`."""

    cdef str name
    cdef uint64_t key
    cdef uint64_t company

    def __init__(self, str name, str company):
        self.name = name
        self.key = hash_of(name)
        self.company = hash_of(company)


@cython.final
@cython.internal
cdef class Candidate:
    """The stem from `start` up to `end` of a token's key, between a prefix and a suffix."""

    cdef Affix prefix
    cdef Affix suffix
    cdef Py_ssize_t start
    cdef Py_ssize_t end

    cdef object analysis(self, str key):
        return Analysis(self.prefix.name, key[self.start:self.end], self.suffix.name)


@cython.final
@cython.internal
cdef class Tally:
    """Adds up the weights of some features. For training, it lists their hashes too."""

    cdef Index weights
    cdef long total
    cdef list features

    cdef inline int add(self, int number, uint64_t first, uint64_t second) except -1:
        cdef uint64_t feature = combine(combine(number, first), second)
        self.total += self.weights.get(feature)
        if self.features is not None:
            self.features.append(feature)
        return 0


@cython.final
cdef class AffixScorer:
    """Finds and scores candidates. The arguments are the fields of an `AffixedContractions`."""

    cdef dict prefixes
    cdef dict suffixes
    cdef dict stems
    cdef list letter_prefixes
    cdef Index magnitudes
    cdef Index weights
    cdef Py_ssize_t shortest_stem

    def __init__(self, dict prefixes, dict suffixes, dict stems, dict magnitudes, weights):
        self.prefixes = {
            letters: [Affix(x, company_of(Analysis(x, "", "\t"))) for x in names]
            for letters, names in prefixes.items()
        }
        self.suffixes = {
            letters: [Affix(x, company_of(Analysis("\t", "", x))) for x in names]
            for letters, names in suffixes.items()
        }
        self.stems = stems
        self.letter_prefixes = [hash_of(letters) for letters in prefixes if len(letters) == 1]
        self.shortest_stem = SHORTEST_STEM
        self.magnitudes = Index()
        for key, magnitude in magnitudes.items():
            self.magnitudes.put(hash_of(key), magnitude)
        self.weights = Index()
        for feature, weight in weights:
            if weight:
                self.weights.put(feature, weight)

    def analyses(self, str key):
        """Return each way of taking some of the affixes off a token."""
        return [(<Candidate>candidate).analysis(key) for candidate in self.candidates(key)]

    def stems_of(self, str key):
        """Return the stems of a token's `analyses`."""
        cdef Candidate candidate
        stems = set()
        for candidate in self.candidates(key):
            stems.add(key[candidate.start:candidate.end])
        return stems

    def features(self, str key, str following, left_out):
        """Return the features of each of a token's `analyses`.

        following: the key of the next token.
        left_out: the token's own Analysis, which counts as if the treebank lacked it.
        """
        cdef Tally tally = self.new_tally()
        cdef Candidate candidate
        found = []
        for candidate in self.candidates(key):
            tally.features = []
            is_own = left_out and left_out.stem == key[candidate.start:candidate.end]
            self.score(tally, candidate, key, following, company_of(left_out) if is_own else None)
            found.append(tally.features)
        return found

    def choose(self, list keys, dict known):
        """Return the index and the best Analysis of each token that has any and is not `known`.

        Where the token is best left whole, there is None for the Analysis.
        """
        cdef Tally tally = self.new_tally()
        cdef Candidate candidate, best
        cdef Py_ssize_t i
        cdef long top
        chosen = []
        for i in range(len(keys)):
            key = keys[i]
            candidates = None if key in known else self.candidates(key)
            if not candidates:
                continue
            following = keys[i + 1] if i + 1 < len(keys) else ""
            best = None
            top = 0
            for candidate in candidates:
                tally.total = 0
                self.score(tally, candidate, key, following, None)
                if tally.total > top:
                    best = candidate
                    top = tally.total
            chosen.append((i, None if best is None else best.analysis(key)))
        return chosen

    cdef Tally new_tally(self):
        cdef Tally tally = Tally()
        tally.weights = self.weights
        return tally

    cdef list candidates(self, str key):
        cdef list found = []
        cdef Py_ssize_t n = len(key)
        cdef Py_ssize_t start, end
        cdef Candidate candidate
        if not 0 < n <= LONGEST_TOKEN or not key[0].isalpha():
            return found
        cdef Py_ssize_t first_end = max(self.shortest_stem, n - LONGEST_AFFIX)
        cdef list suffixes = [self.suffixes.get(key[end:], ()) for end in range(first_end, n + 1)]
        for start in range(min(<Py_ssize_t>LONGEST_AFFIX, n - self.shortest_stem) + 1):
            for prefix in self.prefixes.get(key[:start], ()):
                # With no prefix, the stem must end before the token does.
                for end in range(max(start + self.shortest_stem, first_end), n + (start > 0)):
                    for suffix in suffixes[end - first_end]:
                        candidate = Candidate.__new__(Candidate)
                        candidate.prefix = prefix
                        candidate.suffix = suffix
                        candidate.start = start
                        candidate.end = end
                        found.append(candidate)
        return found

    cdef int score(
        self, Tally tally, Candidate candidate, str key, str following, str left_out
    ) except -1:
        """Add a candidate's features. The stem counts as seen once less in company `left_out`."""
        cdef Py_ssize_t start = candidate.start
        cdef Py_ssize_t end = candidate.end
        cdef uint64_t company = combine(candidate.prefix.company, candidate.suffix.company)
        cdef bint is_known = False
        cdef dict seen = self.stems.get(key[start:end])
        if seen is not None:
            for name, count in seen.items():
                if count > (name == left_out):
                    is_known = True
                    tally.add(1, company, hash_of(name))
        # The affixes, and whether the treebank has the stem.
        tally.add(2, candidate.prefix.key, 0)
        tally.add(3, candidate.suffix.key, 0)
        tally.add(4, candidate.prefix.key, is_known)
        tally.add(5, candidate.suffix.key, is_known)
        tally.add(6, is_known, min(end - start, <Py_ssize_t>LONGEST_AFFIX))
        tally.add(7, company, combine(is_known, end - start))
        # The stem's first and last letters.
        tally.add(8, company, hash_span(key, start, start + 1, 0))
        tally.add(9, company, hash_span(key, start, start + 2, 0))
        tally.add(10, company, hash_span(key, end - 1, end, 0))
        tally.add(11, company, hash_span(key, end - 2, end, 0))
        # The next token.
        tally.add(12, company, hash_span(following, 0, min(1, len(following)), 0))
        tally.add(13, company, hash_of(following))
        if self.magnitudes.size:
            self.score_by_text(tally, key, start, end, company)
        return 0

    cdef int score_by_text(
        self, Tally tally, str key, Py_ssize_t start, Py_ssize_t end, uint64_t company
    ) except -1:
        """Add what raw text shows. A word by itself is common, and takes prefixes of its own."""
        cdef uint64_t token = hash_of(key)
        cdef int of_token = self.magnitudes.get(token)
        cdef int of_stem = self.magnitudes.get(hash_span(key, start, end, 0))
        cdef int lead = max(<int>-TOP_DIFFERENCE, min(<int>TOP_DIFFERENCE, of_stem - of_token))
        cdef uint64_t letter, prefixed
        tally.add(14, min(of_stem, <int>TOP_MAGNITUDE), 0)
        tally.add(15, min(of_token, <int>TOP_MAGNITUDE), 0)
        tally.add(16, lead + TOP_DIFFERENCE, 0)
        tally.add(17, company, min(of_stem, 2))
        tally.add(18, company, (lead > 0) + (lead >= 0))
        for letter in self.letter_prefixes:
            prefixed = hash_span(key, start, end, letter)
            if prefixed != token and self.magnitudes.get(prefixed):
                tally.add(19, company, letter)
            if self.magnitudes.get(hash_span(key, 0, len(key), letter)):
                tally.add(20, letter, 0)
        return 0
