"""The lemmas that a word may have, each with the features by which a head chooses among them.

A *rule* turns a form into a lemma. It cuts some letters from each end, and adds others: the rule
that takes *amavit* to *amo* cuts *avit* and adds *o*. This is the edit script of Chrupała, Dinu and
van Genabith (2008), kept to the two ends of a word.

A form's *candidates* are the lemmas that the treebank has for it, and the lemmas that come from the
rules of other forms with the same ending. All matching is in lower case, and on hashes, so that no
string is made until a candidate has won. The features' hashes are part of the stored format, so no
number in `describe` may change.
"""

cimport cython
from libc.stdint cimport uint64_t
from libc.stdlib cimport free, realloc

from ...text.hashing.features cimport combine, hash_span
from ...text.hashing.index cimport Index
from ..kernels.buffer cimport Buffer

import numpy


cdef enum:
    # A longer word is its own lemma.
    LONGEST = 48
    # Rules are found by a form's last letters, up to so many.
    LONGEST_ENDING = 8
    # A form that was seen this often has only the lemmas that it was seen with.
    WELL_KNOWN = 4
    # Any other form gets so many guesses by rule, each with a capital and without.
    N_GUESSES = 6
    MAX_SEEN_LEMMAS = MAX_CANDIDATES - 2 * (N_GUESSES + 1)
    # Rule 0 changes nothing. No lemma and no Link has the number 0.
    SAME = 0
    NO_RULE = -1


cdef enum:
    # A lemma is looked up as written in lower case, as written with a capital, or as either.
    UNCASED, CASED, EITHER_CASE


cdef enum:
    # How a form is written.
    IN_LOWER_CASE, WITH_CAPITAL, IN_CAPITALS


cdef enum:
    # A stem is looked for after up to so many first letters of the form, and of the lemma. One that
    # does not begin both must be longer by the penalty, or chance likenesses would win.
    FORM_OFFSETS = 8
    LEMMA_OFFSETS = 4
    INNER_STEM_PENALTY = 2
    # A word in capitals of up to so many letters may be an acronym, and keeps them in its lemma.
    LONGEST_ACRONYM = 4


cdef enum:
    NO_FEATURE = -1
    # Features see so many last letters of a lemma, count up to these limits, and see
    # shares in fifths.
    LEMMA_ENDING = 3
    FEW = 3
    SEVERAL = 4
    LONG_STEM = 6
    N_SHARES = 5

# A guess ranks by the letters of ending that back its rule. Its rule's share of the forms with that
# ending counts for up to so many letters, and a lemma that the treebank has for so many.
cdef double SHARE_WORTH = 2.0
cdef int KNOWN_LEMMA_WORTH = 5

FEATURE_ROWS = N_ROWS
GOLD_COLUMN = CHOICE_IS_GOLD

# A string c1 c2 ... cn has the polynomial hash sum of (ci + 1) * BASE^(n - i), modulo 2^64.
cdef uint64_t BASE = 0x9E3779B97F4A7C15ULL
cdef uint64_t POWERS[2 * LONGEST + 1]
POWERS[0] = 1
for _power in range(2 * LONGEST):
    POWERS[_power + 1] = POWERS[_power] * BASE


cdef struct Text:
    # A string of n letters as the hashes of its prefixes, from which that of any span follows.
    int n
    uint64_t prefixes[LONGEST + 1]


cdef struct Query:
    # A form whose candidates are wanted. Its text is empty if it is too long.
    Text text
    int case
    # For training: the gold lemma's number and key, and whether to take the form as a new one.
    int own_lemma
    uint64_t gold_key
    bint as_new


cdef struct Rule:
    int cut_front, cut_back  # how many letters it cuts from each end
    int n_front, n_back  # how many it adds to each
    uint64_t old_front  # the hash of what it cuts from the front, which a form must begin with
    uint64_t new_front, new_back  # the hashes of what it adds
    uint64_t ending  # the hash of the last LEMMA_ENDING letters that it adds at the back


cdef struct Link:
    # An item in a linked list: of a form's lemmas, or of an ending's rules.
    int rule, lemma
    int count  # how often the form had the lemma
    int next


cdef struct Lemma:
    int count  # of its distinct forms
    uint64_t kind  # the hash of its word class
    uint64_t key  # its own hash


cdef struct Candidate:
    int rule
    int lemma  # 0 unless the treebank has it
    int seen  # how often this form had it
    int depth  # how many letters of the form's longest known ending the rule was not seen with
    int share  # of the forms with the ending that it was seen with, the fifths that had the rule
    int support  # the number of those that had it
    bint is_cased
    float priority
    uint64_t key  # the lemma's hash


@cython.final
cdef class LemmaLexicon:
    """A treebank's forms with their lemmas, and the rules that they show.

    forms: by a form's hash, the first Link of its lemmas.
    lemma_numbers: by a lemma's hash and its case, its number.
    rule_lists: by an ending, the first Link of the rules that cut exactly that ending.
    ending_counts: by an ending, how many forms have it. By an ending and a rule, how many have
        both.
    spellings: each lemma as it is written.
    affixes: for each rule, what it adds at each end, as that is written.
    """

    cdef Index forms, lemma_numbers, rule_lists, ending_counts
    cdef Rule* rules
    cdef Link* links
    cdef Lemma* lemmas
    cdef int n_links
    cdef list spellings, affixes
    cdef dict rule_numbers

    def __cinit__(self):
        self.forms = Index()
        self.lemma_numbers = Index()
        self.rule_lists = Index()
        self.ending_counts = Index()
        self.spellings = [None]
        self.affixes = []
        self.rule_numbers = {}
        self.n_links = 1
        self.number_rule("", "", "", 0, 0, 0)  # SAME

    def __dealloc__(self):
        free(self.rules)
        free(self.links)
        free(self.lemmas)

    def add(self, str form, str lemma, str spelling, str kind, int count):
        """Add a pair that the treebank has `count` times.

        form, lemma: as the model reads them.
        spelling: the lemma as the treebank writes it.
        kind: its word class.
        """
        cdef bint is_cased = lemma != lemma.lower()
        form = form.lower()
        lemma = lemma.lower()
        cdef Text text, target
        if not read(&text, form) or not read(&target, lemma):
            return
        cdef int number = self.number_lemma(span(&target, 0, target.n), is_cased, spelling, kind)
        self.lemmas[number].count += 1
        cdef int in_form, in_lemma, stem_length
        in_form, in_lemma, stem_length = common_stem(form, lemma)
        written = spelling.lower() if len(spelling.lower()) == len(lemma) else lemma
        cdef int rule = self.number_rule(form, lemma, written, in_form, in_lemma, stem_length)
        self.link(self.forms, ending(&text, text.n), rule, number, count)
        # With no stem, as in *went* and *go*, the rule says nothing about any other form.
        if stem_length:
            self.count_rule(&text, rule)
        cdef int length
        for length in range(1, min(text.n, <int>LONGEST_ENDING) + 1):
            self.add_one(ending(&text, length))

    cdef int count_rule(self, const Text* text, int rule) except -1:
        """Count a rule with each ending of the form that holds all that the rule cuts."""
        cdef int shortest = max(1, self.rules[rule].cut_back)
        cdef int length
        cdef uint64_t key
        for length in range(shortest, min(text.n, <int>LONGEST_ENDING) + 1):
            key = combine(ending(text, length), rule)
            # A rule for a last letter is tried on very many words, so it needs two examples.
            if length == shortest and self.ending_counts.get(key) == (1 if length == 1 else 0):
                self.link(self.rule_lists, ending(text, length), rule, 0, 0)
            self.add_one(key)
        return 0

    cdef inline int add_one(self, uint64_t key) except -1:
        return self.ending_counts.put(key, self.ending_counts.get(key) + 1)

    cdef int link(self, Index lists, uint64_t key, int rule, int lemma, int count) except -1:
        """Put a new Link at the front of one of the lists."""
        self.links = <Link*>make_room(self.links, self.n_links, sizeof(Link))
        self.links[self.n_links] = Link(rule, lemma, count, lists.get(key))
        lists.put(key, self.n_links)
        self.n_links += 1
        return 0

    cdef int number_lemma(self, uint64_t key, bint is_cased, str spelling, str kind) except -1:
        """Return a lemma's number, after adding the lemma if it is new."""
        cdef int number = self.lemma_numbers.get(combine(key, is_cased))
        if not number:
            number = len(self.spellings)
            self.lemmas = <Lemma*>make_room(self.lemmas, number, sizeof(Lemma))
            self.lemmas[number] = Lemma(0, hash_span(kind, 0, len(kind), 0), key)
            self.spellings.append(spelling)
            self.lemma_numbers.put(combine(key, is_cased), number)
            self.lemma_numbers.put(combine(key, EITHER_CASE), number)
        return number

    cdef int number_rule(
        self, str form, str lemma, str written, int in_form, int in_lemma, int stem_length
    ) except -1:
        """Return the number of the rule from a form to a lemma, after adding it if it is new.

        Their common stem starts at `in_form` in the one, and at `in_lemma` in the other.
        """
        cdef str old_front = form[:in_form]
        cdef str old_back = form[in_form + stem_length:]
        cdef str new_front = lemma[:in_lemma]
        cdef str new_back = lemma[in_lemma + stem_length:]
        parts = (old_front, old_back, new_front, new_back)
        cdef int number = self.rule_numbers.setdefault(parts, len(self.affixes))
        if number == len(self.affixes):
            self.rules = <Rule*>make_room(self.rules, number, sizeof(Rule))
            self.rules[number] = Rule(
                cut_front=len(old_front),
                cut_back=len(old_back),
                n_front=len(new_front),
                n_back=len(new_back),
                old_front=whole(old_front),
                new_front=whole(new_front),
                new_back=whole(new_back),
                ending=whole(new_back[max(0, len(new_back) - LEMMA_ENDING):]),
            )
            self.affixes.append((written[:in_lemma], written[in_lemma + stem_length:]))
        return number

    cdef int gather(
        self, const Text* text, bint has_capital, int own_lemma, bint as_new, Candidate* found
    ) noexcept nogil:
        """Fill `found` with a form's candidates, and return how many there are.

        In training, `own_lemma` is the gold one. The word that is being learned from must not count
        as evidence for itself, so this one occurrence is left out. If the form is to be taken
        `as_new`, all its occurrences with that lemma are.
        """
        cdef int count = 0
        cdef int times_seen = 0
        # The rule from this form to its gold lemma, if that pair is left out altogether.
        cdef int own_rule = NO_RULE
        cdef int i = self.forms.get(ending(text, text.n))
        cdef int seen
        cdef const Link* link
        cdef Candidate candidate
        while i:
            link = &self.links[i]
            seen = link.count
            if link.lemma == own_lemma:
                seen = 0 if as_new else seen - 1
            if not seen:
                own_rule = link.rule
            elif count < MAX_SEEN_LEMMAS:
                candidate = candidate_of(link.rule, self.lemmas[link.lemma].key)
                candidate.lemma = link.lemma
                candidate.seen = seen
                candidate.is_cased = (
                    self.lemma_numbers.get(combine(candidate.key, CASED)) == link.lemma
                )
                found[count] = candidate
                count += 1
                times_seen += seen
            i = link.next
        if times_seen >= WELL_KNOWN:
            return count

        cdef Candidate guesses[N_GUESSES + 1]
        cdef int n_guesses = self.guess(text, own_rule, own_lemma, guesses)
        cdef int is_cased
        if not n_guesses:
            guesses[0] = candidate_of(SAME, span(text, 0, text.n))
            n_guesses = 1
        for i in range(n_guesses):
            candidate = guesses[i]
            for is_cased in range(2):
                candidate.is_cased = is_cased
                candidate.lemma = self.known(candidate.key, is_cased, own_rule, own_lemma)
                # A form with no capital gets a lemma with one only if the treebank has that lemma.
                if is_cased and not has_capital and not candidate.lemma:
                    continue
                if not is_among(&candidate, found, count):
                    found[count] = candidate
                    count += 1
        return count

    cdef inline int known(
        self, uint64_t key, int is_cased, int own_rule, int own_lemma
    ) noexcept nogil:
        """Return a lemma's number, or 0 if it is new, or only known from the pair left out."""
        cdef int lemma = self.lemma_numbers.get(combine(key, is_cased))
        if lemma and lemma == own_lemma and own_rule != NO_RULE and self.lemmas[lemma].count == 1:
            return 0
        return lemma

    cdef int guess(
        self, const Text* text, int own_rule, int own_lemma, Candidate* best
    ) noexcept nogil:
        """Fill `best` with the likeliest lemmas by the form's ending, and return their number."""
        # By length: the hash of the form's ending, and how many other forms have that ending.
        cdef uint64_t endings[LONGEST_ENDING + 1]
        cdef int totals[LONGEST_ENDING + 1]
        cdef int longest = 0
        while longest < min(text.n, <int>LONGEST_ENDING):
            endings[longest + 1] = ending(text, longest + 1)
            totals[longest + 1] = (
                self.ending_counts.get(endings[longest + 1]) - (own_rule != NO_RULE)
            )
            if totals[longest + 1] <= 0:
                break
            longest += 1

        cdef int count = 0
        cdef int length, i, number, support, more, depth
        cdef const Rule* rule
        cdef Candidate guess
        for length in range(1, longest + 1):
            i = self.rule_lists.get(endings[length])
            while i:
                number = self.links[i].rule
                rule = &self.rules[number]
                i = self.links[i].next
                if not fits(rule, text):
                    continue
                # The longest ending that other forms with this rule share, and how many do.
                depth = length - 1
                support = 0
                while depth < longest:
                    more = self.ending_counts.get(combine(endings[depth + 1], number))
                    more -= number == own_rule
                    if more <= 0:
                        break
                    depth += 1
                    support = more
                if not support:
                    continue
                guess = candidate_of(number, applied(rule, text))
                guess.depth = longest - depth
                guess.support = support
                guess.share = min(N_SHARES - 1, N_SHARES * support // totals[depth])
                guess.priority = depth + SHARE_WORTH * support / totals[depth]
                if self.lemma_numbers.get(combine(guess.key, EITHER_CASE)) and (
                    self.known(guess.key, UNCASED, own_rule, own_lemma)
                    or self.known(guess.key, CASED, own_rule, own_lemma)
                ):
                    guess.priority += KNOWN_LEMMA_WORTH
                count = insert_by_priority(guess, best, count)
        return count

    cdef void describe(
        self, const Candidate* candidate, const Text* text, int case, int times_seen, bint is_own,
        int* rows,
    ) noexcept nogil:
        """Fill `rows` with the N_FEATURES features of a candidate, as rows of the head's table.

        case: how the form is written.
        times_seen: how often the form was seen, with any lemma.
        is_own: whether the lemma's count of forms includes this form, which is left out.
        """
        cdef const Rule* rule = &self.rules[candidate.rule]
        cdef uint64_t values[N_FEATURES]
        cdef int n_forms = 0
        if candidate.lemma:
            n_forms = min(self.lemmas[candidate.lemma].count - is_own, <int>FEW)
        cdef bint is_known = n_forms > 0
        cdef int stem_end = text.n - rule.cut_back
        # The lemma's last letters are those that the rule adds, after so many of the stem's.
        cdef int from_stem = max(0, min(LEMMA_ENDING - rule.n_back, stem_end))
        cdef uint64_t stem_part = span(text, stem_end - from_stem, stem_end)
        cdef int i
        # The rule, the lemma's word class, the lemma's last letters, and the ending that is added.
        values[0] = candidate.rule
        values[1] = self.lemmas[candidate.lemma].kind if candidate.lemma else 0
        values[2] = stem_part * POWERS[min(<int>LEMMA_ENDING, rule.n_back)] + rule.ending
        values[3] = rule.new_back
        # The evidence from this form, and that from other forms with its ending.
        values[4] = octal(
            0, min(candidate.seen, <int>SEVERAL), min(times_seen, <int>SEVERAL), n_forms
        )
        values[5] = octal(
            min(candidate.depth, <int>FEW), candidate.share, min(candidate.support, <int>FEW),
            is_known,
        )
        # The case of the form beside that of the lemma.
        values[6] = octal(0, 0, 2 * case + candidate.is_cased, 2 * is_known + (candidate.seen > 0))
        # The very lemma if the form has had it more than once, and otherwise the stem's length.
        if candidate.seen > 1:
            values[7] = candidate.key
        else:
            values[7] = 2 * min(stem_end, <int>LONG_STEM) + is_known
        for i in range(N_FEATURES):
            rows[i] = combine(values[i], i) % N_ROWS

    def has_form(self, str lower):
        """Whether the treebank has a form, which is given in lower case."""
        cdef Text text
        return read(&text, lower) and self.forms.get(ending(&text, text.n)) != 0

    def candidates(self, list forms, list gold=None, list as_new=None, dict lowered=None):
        """Return the candidates of some forms, which are in the model's spelling, as three arrays.

        starts: shape (forms + 1,). Where each form's candidates begin, and last their number.
        features: shape (candidates, N_FEATURES). A form's only candidate needs none.
        choices: shape (candidates, 4). Its rule, lemma and case, and whether it is the gold one.

        In training, `gold` has each form's lemma, and `as_new` says which forms to treat as if the
        treebank lacked them.

        `lowered` has the lower case of each form that `str.lower` gets wrong.
        """
        starts = numpy.zeros(len(forms) + 1, dtype=numpy.intc)
        features = numpy.empty((len(forms) * MAX_CANDIDATES, N_FEATURES), dtype=numpy.intc)
        choices = numpy.empty((len(features), N_CHOICE_COLUMNS), dtype=numpy.intc)
        cdef int[::1] start_view = starts
        cdef int[:, ::1] feature_view = features
        cdef int[:, ::1] choice_view = choices
        cdef int n_forms = len(forms)
        cdef Buffer buffer = Buffer()
        cdef Query* queries = <Query*>buffer.reserve(n_forms * sizeof(Query))
        cdef Query* query
        cdef int i
        cdef int n = 0
        cdef str form, lower
        for i in range(n_forms):
            form = forms[i]
            lower = lowered[form] if lowered and form in lowered else form.lower()
            query = &queries[i]
            read(&query.text, lower)
            query.case = case_of(form, lower)
            query.as_new = as_new is not None and as_new[i]
            query.gold_key = query.own_lemma = 0
            if gold is not None:
                query.gold_key = combine(whole(gold[i].lower()), gold[i] != gold[i].lower())
                query.own_lemma = self.lemma_numbers.get(query.gold_key)
        with nogil:
            for i in range(n_forms):
                n += self.answer(&queries[i], &feature_view[n, 0], &choice_view[n, 0])
                start_view[i + 1] = n
        return starts, features[:n], choices[:n]

    cdef int answer(self, const Query* query, int* features, int* choices) noexcept nogil:
        """Write the features and choices of a form's candidates, and return how many there are."""
        cdef Candidate found[MAX_CANDIDATES]
        cdef const Candidate* candidate
        cdef int count = 1
        cdef int times_seen = 0
        cdef int own_lemma = query.own_lemma
        cdef int i, j
        cdef bint is_own
        if query.text.n:
            count = self.gather(
                &query.text, query.case != IN_LOWER_CASE, own_lemma, query.as_new, found
            )
        else:
            found[0] = candidate_of(SAME, 0)
            found[0].is_cased = True
        for i in range(count):
            times_seen += found[i].seen
        for i in range(count):
            candidate = &found[i]
            choices[<int>CHOICE_RULE] = candidate.rule
            choices[<int>CHOICE_LEMMA] = candidate.lemma
            choices[<int>CHOICE_IS_CASED] = candidate.is_cased
            choices[<int>CHOICE_IS_GOLD] = (
                combine(candidate.key, candidate.is_cased) == query.gold_key
            )
            if count > 1:
                is_own = own_lemma and candidate.lemma == own_lemma and not candidate.seen
                self.describe(candidate, &query.text, query.case, times_seen, is_own, features)
            else:
                for j in range(N_FEATURES):
                    features[j] = NO_FEATURE
            features += <int>N_FEATURES
            choices += <int>N_CHOICE_COLUMNS
        return count

    def spell(
        self, list texts, stem_of, dict folds, const int[::1] starts, const int[:, ::1] choices,
        const int[::1] best, list readings=None,
    ):
        """Return the distinct lemmas among the `best` candidates, and the place of each among them.

        texts: each form as the user wrote it.
        stem_of: from a form's number to what a new lemma is cut from. That is a string if its
            letters are those that the model read, and otherwise a Stem.
        readings: if these are given, a form that `is_plain` is its own stem.
        folds: the letters to replace in a new lemma.
        starts, choices: as `candidates` returned them.
        """
        # At first whether each candidate is among the best, and then its place among the lemmas.
        cdef int[::1] places = numpy.zeros(choices.shape[0], dtype=numpy.intc)
        result = numpy.empty(best.shape[0], dtype=numpy.intc)
        cdef int[::1] which = result
        cdef list lemmas = []
        cdef int i, j
        for i in range(best.shape[0]):
            places[best[i]] = True
        for i, stem in enumerate(texts):
            if readings is None or not is_plain(stem, readings[i].clean):
                stem = stem_of(i)
            for j in range(starts[i], starts[i + 1]):
                if places[j]:
                    places[j] = len(lemmas)
                    lemmas.append(self.spell_one(stem, folds, &choices[j, 0]))
        for i in range(best.shape[0]):
            which[i] = places[best[i]]
        return lemmas, result

    cdef spell_one(self, stem, dict folds, const int* choice):
        """Return a candidate's lemma, or None if that is the word as the user wrote it."""
        cdef int rule = choice[<int>CHOICE_RULE]
        cdef int lemma = choice[<int>CHOICE_LEMMA]
        cdef bint is_cased = choice[<int>CHOICE_IS_CASED]
        cdef int cut_front = self.rules[rule].cut_front
        cdef int cut_back = self.rules[rule].cut_back
        cdef bint is_string = isinstance(stem, str)
        cdef str text = stem if is_string else stem.written
        if rule == SAME and not (text and text[0].isalpha()) and text.lower() == text.upper():
            return None  # It has no letters.
        if not is_string and stem.is_fixed:
            return text
        if lemma:
            return self.spellings[lemma]
        cdef bint loses_capitals = len(text) > LONGEST_ACRONYM and text.isupper()
        if not is_string:
            text = stem.cut(cut_front, cut_back, is_cased, loses_capitals)
        else:
            if not is_cased:
                text = text.lower()
            elif loses_capitals:
                text = text.capitalize()
            text = text[cut_front:len(text) - cut_back]
        for letter, folded in folds.items():
            if letter in text:
                text = text.replace(letter, folded)
        front, back = self.affixes[rule]
        return front + text + back or None


cdef inline bint is_plain(str text, str clean) except -1:
    """Whether a word is all letters or one mark, and is read as it is written. Most are."""
    cdef Py_UCS4 character
    if text != clean:
        return False
    for character in text:
        if character == "İ" or not (character.isalpha() or len(text) == 1):
            return False
    return len(text) > 0


cdef inline Candidate candidate_of(int rule, uint64_t key) noexcept nogil:
    """Return a candidate with no evidence for it yet."""
    return Candidate(
        rule=rule, lemma=0, seen=0, depth=0, share=0, support=0, is_cased=False, priority=0, key=key
    )


cdef inline bint is_among(
    const Candidate* candidate, const Candidate* others, int count
) noexcept nogil:
    """Whether one of the others is the same lemma."""
    cdef int i
    for i in range(count):
        if others[i].key == candidate.key and others[i].is_cased == candidate.is_cased:
            return True
    return False


cdef inline int insert_by_priority(Candidate guess, Candidate* best, int count) noexcept nogil:
    """Put a guess among the `count` best, and return how many are kept: at most N_GUESSES."""
    cdef int place = count
    while place and best[place - 1].priority < guess.priority:
        best[place] = best[place - 1]
        place -= 1
    best[place] = guess
    return min(count + 1, <int>N_GUESSES)


cdef inline int octal(int first, int second, int third, int fourth) noexcept nogil:
    """Join four numbers that are each below 8 into one, as its octal digits."""
    return ((first * 8 + second) * 8 + third) * 8 + fourth


cdef inline int case_of(str form, str lower) noexcept:
    if lower == form:
        return IN_LOWER_CASE
    return IN_CAPITALS if len(form) > 1 and form.isupper() else WITH_CAPITAL


cdef void* make_room(void* items, int index, size_t size) except NULL:
    """Return an array with room for item `index`. It doubles when that is a power of two."""
    if not index & (index - 1):
        items = realloc(items, (2 * index + 1) * size)
        if not items:
            raise MemoryError()
    return items


cdef bint read(Text* text, str string) noexcept:
    """Fill in a Text. Return False, and leave it empty, if the string is empty or too long."""
    cdef Py_UCS4 character
    text.n = 0
    text.prefixes[0] = 0
    if not 0 < len(string) <= LONGEST:
        return False
    for character in string:
        text.prefixes[text.n + 1] = text.prefixes[text.n] * BASE + <uint64_t>character + 1
        text.n += 1
    return True


cdef uint64_t whole(str string) noexcept:
    """Return the hash of a string."""
    cdef Text text
    read(&text, string)
    return text.prefixes[text.n]


cdef inline uint64_t span(const Text* text, int start, int end) noexcept nogil:
    """Return the hash of the letters from `start` up to `end`."""
    return text.prefixes[end] - text.prefixes[start] * POWERS[end - start]


cdef inline uint64_t ending(const Text* text, int length) noexcept nogil:
    """Return the key of the last `length` letters, which is never that of a lemma and its case."""
    return combine(span(text, text.n - length, text.n), EITHER_CASE + length)


cdef inline bint fits(const Rule* rule, const Text* text) noexcept nogil:
    """Whether a form begins with what the rule cuts from the front, and keeps a stem."""
    return (
        rule.cut_front + rule.cut_back < text.n and text.prefixes[rule.cut_front] == rule.old_front
    )


cdef inline uint64_t applied(const Rule* rule, const Text* text) noexcept nogil:
    """Return the hash of the lemma that a rule makes of a form."""
    cdef int end = text.n - rule.cut_back
    cdef uint64_t front = rule.new_front * POWERS[end - rule.cut_front]
    return (front + span(text, rule.cut_front, end)) * POWERS[rule.n_back] + rule.new_back


cdef (int, int, int) common_stem(str form, str lemma) noexcept:
    """Return where the longest common stem starts in the form and in the lemma, and its length."""
    cdef int best_length = 0
    cdef int in_form = 0
    cdef int in_lemma = 0
    cdef int i, j, n
    for i in range(min(len(form), <int>FORM_OFFSETS)):
        for j in range(min(len(lemma), <int>LEMMA_OFFSETS)):
            n = 0
            while i + n < len(form) and j + n < len(lemma) and form[i + n] == lemma[j + n]:
                n += 1
            if stem_merit(n, i, j) > stem_merit(best_length, in_form, in_lemma):
                best_length = n
                in_form = i
                in_lemma = j
    return in_form, in_lemma, best_length


cdef inline int stem_merit(int length, int in_form, int in_lemma) noexcept:
    return length - (INNER_STEM_PENALTY if in_form or in_lemma else 0)
