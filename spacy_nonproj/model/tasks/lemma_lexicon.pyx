"""The lemmas that a word may have, each with the features by which a head chooses among them.

A candidate comes from the treebank's own lemmas for the form, or from an edit rule that the
treebank shows for forms with the same ending. All matching is in lower case. The features are
hashed, and so are part of the stored format.
"""

cimport cython
from libc.stdint cimport uint64_t
from libc.stdlib cimport free, realloc

from ...text.hashing.features cimport combine, hash_span
from ...text.hashing.index cimport Index
from ..kernels.table cimport kernels

import numpy


cdef enum:
    LONGEST = 48  # a longer word is its own lemma
    LONGEST_ENDING = 8
    N_FEATURES = 8
    N_ROWS = 4096
    N_GUESSES = 6
    EITHER_CASE = 2
    MAX_CANDIDATES = 32
    WELL_KNOWN = 4  # a form seen this often has only the lemmas that it was seen with

FEATURE_ROWS = N_ROWS
cdef uint64_t BASE = 0x9E3779B97F4A7C15ULL
cdef uint64_t POWERS[2 * LONGEST + 1]
POWERS[0] = 1
for _power in range(2 * LONGEST):
    POWERS[_power + 1] = POWERS[_power] * BASE


cdef struct Text:
    # Polynomial hashes of every prefix, from which that of any span follows at once.
    int n
    uint64_t prefixes[LONGEST + 1]


cdef struct Rule:
    int cut_front, cut_back, n_front, n_back
    uint64_t old_front, new_front, new_back
    uint64_t ending  # of what it adds


cdef struct Link:
    # An item in a list of a form's lemmas, or of an ending's rules. Lists end at 0.
    int rule, lemma, count, next


cdef struct Lemma:
    int count  # of its forms
    uint64_t kind, key


cdef struct Candidate:
    int rule, lemma  # the lemma is 0 unless the treebank has it
    int seen  # how often this form had it
    int depth  # how many letters of the form's longest known ending the rule was not seen with
    int share, support  # of the forms with the ending that it was seen with: fifths, and a count
    bint is_cased
    float priority
    uint64_t key


@cython.final
cdef class LemmaLexicon:
    cdef Index forms, lemma_numbers, rule_lists, ending_counts
    cdef Rule* rules
    cdef Link* links
    cdef Lemma* lemmas
    cdef int n_links
    cdef list spellings, affixes
    cdef dict rule_numbers

    def __cinit__(self):
        self.forms, self.lemma_numbers = Index(), Index()
        self.rule_lists, self.ending_counts = Index(), Index()
        self.spellings, self.affixes, self.rule_numbers, self.n_links = [None], [], {}, 1
        self.number_rule("", "", "", 0, 0, 0)  # the rule that changes nothing

    def __dealloc__(self):
        free(self.rules)
        free(self.links)
        free(self.lemmas)

    def add(self, str form, str lemma, str spelling, str kind, int count):
        """A form and its lemma as the model reads them, the lemma as written, and its class."""
        cdef bint is_cased = lemma != lemma.lower()
        form, lemma = form.lower(), lemma.lower()
        cdef Text text, target
        if not read(&text, form) or not read(&target, lemma):
            return
        cdef uint64_t key = span(&target, 0, target.n)
        cdef int number = self.lemma_numbers.get(combine(key, is_cased)), start, other, n, k
        if not number:
            number = len(self.spellings)
            self.lemmas = <Lemma*>make_room(self.lemmas, number, sizeof(Lemma))
            self.lemmas[number] = Lemma(0, hash_span(kind, 0, len(kind), 0), key)
            self.spellings.append(spelling)
            self.lemma_numbers.put(combine(key, is_cased), number)
            self.lemma_numbers.put(combine(key, EITHER_CASE), number)
        self.lemmas[number].count += 1
        start, other, n = common_stem(form, lemma)
        written = spelling.lower() if len(spelling.lower()) == len(lemma) else lemma
        cdef int rule = self.number_rule(form, lemma, written, start, other, n)
        self.link(self.forms, ending(&text, text.n), rule, number, count)
        cdef int cut = text.n - start - n
        if n and cut <= LONGEST_ENDING:
            for k in range(max(1, cut), min(text.n, <int>LONGEST_ENDING) + 1):
                key = combine(ending(&text, k), rule)
                # A rule for a last letter is tried on very many words, so it needs two examples.
                if k == max(1, cut) and self.ending_counts.get(key) == (k == 1):
                    self.link(self.rule_lists, ending(&text, k), rule, 0, 0)
                self.ending_counts.put(key, self.ending_counts.get(key) + 1)
        for k in range(1, min(text.n, <int>LONGEST_ENDING) + 1):
            self.ending_counts.put(ending(&text, k), self.ending_counts.get(ending(&text, k)) + 1)

    cdef int link(self, Index lists, uint64_t key, int rule, int lemma, int count) except -1:
        self.links = <Link*>make_room(self.links, self.n_links, sizeof(Link))
        self.links[self.n_links] = Link(rule, lemma, count, lists.get(key))
        lists.put(key, self.n_links)
        self.n_links += 1
        return 0

    cdef int number_rule(
        self, str form, str lemma, str written, int start, int other, int n
    ) except -1:
        parts = form[:start], form[start + n:], lemma[:other], lemma[other + n:]
        cdef int number = self.rule_numbers.setdefault(parts, len(self.affixes))
        if number == len(self.affixes):
            self.rules = <Rule*>make_room(self.rules, number, sizeof(Rule))
            self.rules[number] = Rule(
                start, len(parts[1]), other, len(parts[3]), whole(parts[0]), whole(parts[2]),
                whole(parts[3]), whole(parts[3][max(0, len(parts[3]) - 3):]),
            )
            self.affixes.append((written[:other], written[other + n:]))
        return number

    cdef int gather(
        self, const Text* text, bint has_capital, int own_lemma, bint as_new, Candidate* found
    ) noexcept nogil:
        """`own_lemma` is the gold one in training. This occurrence of it is then left out, or
        all its occurrences if the form is to be taken `as_new`.
        """
        cdef int count = 0, total = 0, own_rule = -1, i = self.forms.get(ending(text, text.n)), seen
        while i:
            seen = self.links[i].count
            if self.links[i].lemma == own_lemma:
                seen = 0 if as_new else seen - 1
            if not seen:
                own_rule = self.links[i].rule
            elif count < MAX_CANDIDATES - 2 * N_GUESSES - 2:
                found[count] = candidate_of(self.links[i].rule, 0)
                found[count].lemma, found[count].seen = self.links[i].lemma, seen
                found[count].key = self.lemmas[self.links[i].lemma].key
                found[count].is_cased = (
                    self.lemma_numbers.get(combine(found[count].key, 1)) == self.links[i].lemma
                )
                count, total = count + 1, total + seen
            i = self.links[i].next
        if total >= WELL_KNOWN:
            return count
        cdef Candidate guesses[N_GUESSES + 1]
        cdef Candidate guess
        cdef int n_guesses = self.guess(text, own_rule, own_lemma, guesses), is_cased, j
        if not n_guesses:
            guesses[0], n_guesses = candidate_of(0, span(text, 0, text.n)), 1
        for i in range(n_guesses):
            guess = guesses[i]
            for is_cased in range(2):
                guess.is_cased = is_cased
                guess.lemma = self.known(guess.key, is_cased, own_rule, own_lemma)
                for j in range(count):
                    if found[j].key == guess.key and found[j].is_cased == is_cased:
                        break
                else:
                    if has_capital or guess.lemma or not is_cased:
                        found[count] = guess
                        count += 1
        return count

    cdef inline int known(
        self, uint64_t key, int is_cased, int own_rule, int own_lemma
    ) noexcept nogil:
        cdef int lemma = self.lemma_numbers.get(combine(key, is_cased))
        if lemma and lemma == own_lemma and own_rule >= 0 and self.lemmas[lemma].count == 1:
            return 0
        return lemma

    cdef int guess(
        self, const Text* text, int own_rule, int own_lemma, Candidate* best
    ) noexcept nogil:
        """The likeliest lemmas by the form's ending, best first."""
        cdef uint64_t endings[LONGEST_ENDING + 1]
        cdef int totals[LONGEST_ENDING + 1]
        cdef int longest = 0, count = 0, k, i, number, support, more, depth, place
        cdef const Rule* rule
        cdef Candidate guess
        while longest < min(text.n, <int>LONGEST_ENDING):
            endings[longest + 1] = ending(text, longest + 1)
            totals[longest + 1] = self.ending_counts.get(endings[longest + 1]) - (own_rule >= 0)
            if totals[longest + 1] <= 0:
                break
            longest += 1
        for k in range(1, longest + 1):
            i = self.rule_lists.get(endings[k])
            while i:
                number, i = self.links[i].rule, self.links[i].next
                rule = &self.rules[number]
                if rule.cut_front + rule.cut_back >= text.n or (
                    text.prefixes[rule.cut_front] != rule.old_front
                ):
                    continue
                depth, support = k - 1, 0
                while depth < longest:
                    more = self.ending_counts.get(combine(endings[depth + 1], number))
                    if more <= (number == own_rule):
                        break
                    depth, support = depth + 1, more - (number == own_rule)
                if not support:
                    continue
                guess = candidate_of(number, applied(rule, text))
                guess.depth, guess.support = longest - depth, support
                guess.share = min(4, 5 * support // totals[depth])
                guess.priority = depth + 2.0 * support / totals[depth]
                if self.lemma_numbers.get(combine(guess.key, EITHER_CASE)) and (
                    self.known(guess.key, 0, own_rule, own_lemma)
                    or self.known(guess.key, 1, own_rule, own_lemma)
                ):
                    guess.priority += 5
                place = count
                while place and best[place - 1].priority < guess.priority:
                    best[place] = best[place - 1]
                    place -= 1
                best[place], count = guess, min(count + 1, <int>N_GUESSES)
        return count

    cdef void describe(
        self, const Candidate* candidate, const Text* text, int case, int n_seen, int is_own,
        int* rows,
    ) noexcept nogil:
        cdef const Rule* rule = &self.rules[candidate.rule]
        cdef uint64_t values[N_FEATURES]
        cdef int n_forms = candidate.lemma and min(self.lemmas[candidate.lemma].count - is_own, 3)
        cdef int stem_end = text.n - rule.cut_back, i
        cdef int kept = max(0, min(3 - rule.n_back, stem_end))
        values[0] = candidate.rule
        values[1] = self.lemmas[candidate.lemma].kind if candidate.lemma else 0
        values[2] = span(text, stem_end - kept, stem_end) * POWERS[min(3, rule.n_back)]
        values[2] += rule.ending
        values[3] = rule.new_back
        values[4] = 64 * min(candidate.seen, 4) + 8 * min(n_seen, 4) + n_forms
        values[5] = 512 * min(candidate.depth, 3) + 64 * candidate.share
        values[5] += 8 * min(candidate.support, 3) + (n_forms > 0)
        values[6] = 16 * case + 8 * candidate.is_cased + 2 * (n_forms > 0) + (candidate.seen > 0)
        values[7] = candidate.key if candidate.seen > 1 else 2 * min(stem_end, 6) + (n_forms > 0)
        for i in range(N_FEATURES):
            rows[i] = combine(values[i], i) % N_ROWS

    def candidates(self, list forms, list gold=None, list as_new=None):
        """For each form, in the model's spelling, where its candidates begin. For each candidate,
        its features of shape (candidates, features), and its rule, lemma and case.

        In training `gold` has each form's lemma, and a last column says which candidate that is.
        `as_new` says which forms to treat as if the treebank lacked them.
        """
        starts = numpy.zeros(len(forms) + 1, dtype=numpy.intc)
        features = numpy.empty((len(forms) * MAX_CANDIDATES, N_FEATURES), dtype=numpy.intc)
        choices = numpy.empty((len(features), 4), dtype=numpy.intc)
        cdef int[::1] start = starts
        cdef int[:, ::1] rows = features, choice = choices
        cdef Candidate found[MAX_CANDIDATES]
        cdef Text text
        cdef int i, j, n = 0, count, own = 0, case, n_seen, is_own
        cdef uint64_t gold_key = 0
        cdef str form, lower
        for i, form in enumerate(forms):
            lower = form.lower()
            case = 0 if lower == form else 2 if len(form) > 1 and form.isupper() else 1
            if gold is not None:
                gold_key = combine(whole(gold[i].lower()), gold[i] != gold[i].lower())
                own = self.lemma_numbers.get(gold_key)
            if read(&text, lower):
                count = self.gather(&text, case, own, as_new is not None and as_new[i], found)
            else:
                found[0], count = candidate_of(0, 0), 1
                found[0].is_cased = True
            n_seen = 0
            for j in range(count):
                n_seen += found[j].seen
            for j in range(count):
                choice[n, 0], choice[n, 1] = found[j].rule, found[j].lemma
                choice[n, 2] = found[j].is_cased
                choice[n, 3] = combine(found[j].key, found[j].is_cased) == gold_key
                if count > 1:
                    is_own = own and found[j].lemma == own and not found[j].seen
                    self.describe(&found[j], &text, case, n_seen, is_own, &rows[n, 0])
                else:
                    rows[n, :] = -1
                n += 1
            start[i + 1] = n
        return starts, features[:n], choices[:n]

    def spell(
        self, list stems, dict folds, const int[::1] starts, const int[:, ::1] choices,
        const int[::1] best,
    ):
        """The distinct lemmas among the `best` candidates, and which of them each is.

        An unknown lemma is cut from the form as `stems` has it, and then has its `folds`.
        """
        cdef int[::1] places = numpy.zeros(choices.shape[0], dtype=numpy.intc)
        result = numpy.empty(best.shape[0], dtype=numpy.intc)
        cdef int[::1] which = result
        cdef list lemmas = []
        cdef int i, j
        for i in range(best.shape[0]):
            places[best[i]] = True
        for i in range(len(stems)):
            for j in range(starts[i], starts[i + 1]):
                if places[j]:
                    places[j] = len(lemmas)
                    lemmas.append(self.spell_one(stems[i], folds, &choices[j, 0]))
        for i in range(best.shape[0]):
            which[i] = places[best[i]]
        return lemmas, result

    cdef spell_one(self, str stem, dict folds, const int* choice):
        """None for a word with no letters that is its own lemma: it keeps the user's spelling."""
        cdef int rule = choice[0], lemma = choice[1], is_cased = choice[2]
        if rule == 0 and not stem[:1].isalpha() and stem.lower() == stem.upper():
            return None
        if lemma:
            return self.spellings[lemma]
        for letter, folded in folds.items():
            if letter in stem:
                stem = stem.replace(letter, folded)
        if not is_cased:
            stem = stem.lower()
        elif len(stem) > 4 and stem.isupper():
            stem = stem.capitalize()
        front, back = self.affixes[rule]
        stem = stem[self.rules[rule].cut_front:len(stem) - self.rules[rule].cut_back]
        return front + stem + back or None


def choose(
    const float[:, ::1] queries, const int[::1] types, const int[::1] starts,
    const float[:, ::1] vectors,
):
    """For each word, the candidate of its type whose vector best fits its query."""
    if queries.shape[0] != types.shape[0] or queries.shape[1] != vectors.shape[1]:
        raise ValueError("The lemma weights do not fit the words.")
    result = numpy.empty(types.shape[0], dtype=numpy.intc)
    cdef int[::1] best = result
    cdef float scores[MAX_CANDIDATES]
    cdef int i, first, count, width = queries.shape[1]
    with nogil:
        for i in range(types.shape[0]):
            first = best[i] = starts[types[i]]
            count = starts[types[i] + 1] - first
            if count > 1:
                kernels.dots(scores, &queries[i, 0], &vectors[first, 0], width, count, width)
                best[i] += kernels.argmax(scores, count)
    return result


cdef inline Candidate candidate_of(int rule, uint64_t key) noexcept nogil:
    return Candidate(rule, 0, 0, 0, 0, 0, False, 0, key)


cdef void* make_room(void* items, int index, size_t size) except NULL:
    """For an array that doubles whenever `index` reaches a power of two."""
    if not index & (index - 1):
        items = realloc(items, (2 * index + 1) * size)
        if not items:
            raise MemoryError()
    return items


cdef bint read(Text* text, str string) noexcept:
    cdef Py_UCS4 character
    text.n, text.prefixes[0] = 0, 0
    if not 0 < len(string) <= LONGEST:
        return False
    for character in string:
        text.prefixes[text.n + 1] = text.prefixes[text.n] * BASE + <uint64_t>character + 1
        text.n += 1
    return True


cdef uint64_t whole(str string) noexcept:
    cdef Text text
    read(&text, string)
    return text.prefixes[text.n]


cdef inline uint64_t span(const Text* text, int start, int end) noexcept nogil:
    return text.prefixes[end] - text.prefixes[start] * POWERS[end - start]


cdef inline uint64_t ending(const Text* text, int length) noexcept nogil:
    return combine(span(text, text.n - length, text.n), 2 + length)


cdef inline uint64_t applied(const Rule* rule, const Text* text) noexcept nogil:
    cdef int end = text.n - rule.cut_back
    cdef uint64_t front = rule.new_front * POWERS[end - rule.cut_front]
    return (front + span(text, rule.cut_front, end)) * POWERS[rule.n_back] + rule.new_back


cdef (int, int, int) common_stem(str form, str lemma) noexcept:
    """Where it starts in each, and its length. One inside the words must be clearly the longer."""
    cdef int best = 0, start = 0, other = 0, i, j, n, penalty = 0
    for i in range(min(len(form), 8)):
        for j in range(min(len(lemma), 4)):
            n = 0
            while i + n < len(form) and j + n < len(lemma) and form[i + n] == lemma[j + n]:
                n += 1
            if n - penalty > best - (2 if start or other else 0):
                best, start, other = n, i, j
            penalty = 2
    return start, other, best
