"""The ways of taking affixes off a token, and their scores, for `AffixedContractions`.

    score(candidate) = sum of weights[hash(feature)] over its features, and score(whole token) = 0

The hashes are part of the stored format, so no number in `score` or `score_by_text` may change.
"""

cimport cython
from libc.stdint cimport uint64_t

from ..hashing.features cimport combine, hash_span
from ..hashing.index cimport Index

from .affixes import SHORTEST_STEM, Affixation, company_of

cdef enum:
    LONGEST_AFFIX = 5
    LONGEST_TOKEN = 30
    # Magnitudes in the raw text, and the differences between them, are told apart up to these.
    TOP_MAGNITUDE = 6
    TOP_DIFFERENCE = 4
    # So many prefixes of one letter are looked for in the raw text. Each has a bit of a C int.
    MOST_LETTERS = 31


cdef inline uint64_t hash_of(str text) noexcept:
    return hash_span(text, 0, len(text), 0)


@cython.final
@cython.internal
cdef class SpanTable:
    """A list for each of some strings. It is looked up by a span, with no need to slice that."""

    cdef Index numbers
    cdef list lists

    def __init__(self, dict lists):
        self.numbers = Index()
        self.lists = [[], *lists.values()]
        for number, text in enumerate(lists, 1):
            self.numbers.put(hash_of(text), number)

    cdef inline list get(self, str text, Py_ssize_t start, Py_ssize_t end):
        """Return the list for `text[start:end]`, which is empty if the table lacks that."""
        return <list>self.lists[self.numbers.get(hash_span(text, start, end, 0))]


@cython.final
@cython.internal
cdef class Company:
    """The hash of a `company_of`, and how often the treebank has some stem in it."""

    cdef uint64_t key
    cdef int count

    def __init__(self, str name, int count):
        self.key = hash_of(name)
        self.count = count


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
@cython.no_gc
cdef class Candidate:
    """The stem from `start` up to `end` of a token's key, between a prefix and a suffix."""

    cdef Affix prefix
    cdef Affix suffix
    cdef Py_ssize_t start
    cdef Py_ssize_t end

    cdef object analysis(self, str key):
        return Affixation(self.prefix.name, key[self.start:self.end], self.suffix.name)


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

    cdef SpanTable prefixes
    cdef SpanTable suffixes
    cdef SpanTable stems
    cdef uint64_t letter_prefixes[MOST_LETTERS]
    cdef Index magnitudes
    # For a string, bit i says that the raw text has it after `letter_prefixes[i]`.
    cdef Index prefixed
    cdef Index weights
    cdef Py_ssize_t shortest_stem

    def __init__(self, dict prefixes, dict suffixes, dict stems, dict magnitudes, weights):
        self.prefixes = SpanTable({
            letters: [Affix(x, company_of(Affixation(x, "", "\t"))) for x in names]
            for letters, names in prefixes.items()
        })
        self.suffixes = SpanTable({
            letters: [Affix(x, company_of(Affixation("\t", "", x))) for x in names]
            for letters, names in suffixes.items()
        })
        self.stems = SpanTable({
            stem: [Company(name, count) for name, count in counts.items()]
            for stem, counts in stems.items()
        })
        self.shortest_stem = SHORTEST_STEM
        self.index_text(magnitudes, [x for x in prefixes if len(x) == 1][:MOST_LETTERS])
        self.weights = Index()
        for feature, weight in weights:
            if weight:
                self.weights.put(feature, weight)

    cdef int index_text(self, dict magnitudes, list letters) except -1:
        """Fill the tables of what the raw text shows. `letters` are the prefixes of one letter."""
        cdef uint64_t rest
        cdef str key
        for i, letter in enumerate(letters):
            self.letter_prefixes[i] = hash_of(letter)
        self.magnitudes = Index()
        self.prefixed = Index()
        for key, magnitude in magnitudes.items():
            self.magnitudes.put(hash_of(key), magnitude)
            if key[:1] in letters:
                rest = hash_span(key, 1, len(key), 0)
                self.prefixed.put(rest, self.prefixed.get(rest) | 1 << letters.index(key[0]))
        return 0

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
        left_out: the token's own Affixation, which counts as if the treebank lacked it.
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
        """Return the index and best Affixation of each token that has any and is not `known`.

        Where the token is best left whole, there is None for the Affixation.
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
        for start in range(min(<Py_ssize_t>LONGEST_AFFIX, n - self.shortest_stem) + 1):
            for prefix in self.prefixes.get(key, 0, start):
                # With no prefix, the stem must end before the token does.
                for end in range(max(start + self.shortest_stem, first_end), n + (start > 0)):
                    for suffix in self.suffixes.get(key, end, n):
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
        cdef Company seen
        for seen in self.stems.get(key, start, end):
            if seen.count > (left_out is not None and seen.key == hash_of(left_out)):
                is_known = True
                tally.add(1, company, seen.key)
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
        cdef uint64_t stem = hash_span(key, start, end, 0)
        cdef int of_token = self.magnitudes.get(token)
        cdef int of_stem = self.magnitudes.get(stem)
        cdef int lead = max(<int>-TOP_DIFFERENCE, min(<int>TOP_DIFFERENCE, of_stem - of_token))
        cdef int before_stem = self.prefixed.get(stem)
        cdef int before_token = self.prefixed.get(token)
        cdef uint64_t letter
        cdef int i = 0
        tally.add(14, min(of_stem, <int>TOP_MAGNITUDE), 0)
        tally.add(15, min(of_token, <int>TOP_MAGNITUDE), 0)
        tally.add(16, lead + TOP_DIFFERENCE, 0)
        tally.add(17, company, min(of_stem, 2))
        tally.add(18, company, (lead > 0) + (lead >= 0))
        while (before_stem | before_token) >> i:
            letter = self.letter_prefixes[i]
            if before_stem >> i & 1 and hash_span(key, start, end, letter) != token:
                tally.add(19, company, letter)
            if before_token >> i & 1:
                tally.add(20, letter, 0)
            i += 1
        return 0
