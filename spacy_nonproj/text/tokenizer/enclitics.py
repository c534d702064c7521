"""Enclitics on words that a treebank lacks, such as Latin *-que*: when they are cut off.

The splitter learns little from the few examples that a treebank may have of one. But an enclitic
goes on any word, so how often a word should have it follows from how common the word is.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field
from itertools import product

from ..habits import Habits
from ..lazy import lazy_property
from ..spans import WordSpan, words_ending_in
from ..spelling import MAX_REMEMBERED
from ..tokens import Token

# In letters: the shortest enclitic, and the shortest word that has one.
SHORTEST = 2
# An enclitic goes on any word if so many distinct words show it, if their last letters are those
# of this share of all words, and if it is cut from this share of the words that end like it.
# A treebank with no such enclitic has only suffixes, of which the splitter is the better judge.
FEWEST_HOSTS = 10
LAST_LETTER_SHARE = 0.9
CUT_SHARE = 0.5
# A word's ending is its enclitic and up to so many letters before that.
LONGEST_ENDING = 2
# Going by the treebank, an ending is cut if that is so many times as likely as not, and if more
# than this fraction of a word should have it. Going by raw text, it needs this majority of words.
LEAD = 1.5
DOUBT = 0.1
MAJORITY = 4
# In raw text, a string is a word by itself if it is so many times as common as its enclitic would
# make it, less so many standard deviations.
WHOLE_RATIO = 12
DEVIATIONS = 3
# How often a word has an enclitic is taken from so many of the commonest words. This share of
# them, with the highest rates, is left out, since those may make words of their own.
N_RATE_HOSTS = 2000
OUTLIER_SHARE = 0.05


@dataclass
class Enclitics:
    """How many letters to cut from the end of a word that the treebank lacks. That may be 0.

    Strings are keys, as `Habits.key` gives them.

    folds: the letters that the spelling reads as others.
    clitics: the treebank's enclitics, and the shorter forms that they may have.
    words: the words for which there is evidence of their own, against that of their ending.
        None leaves a word to the splitter, which has seen it.
    endings: those that are cut in any other word. With none that fits, the splitter decides.
    """

    habits: Habits
    folds: dict[str, str]
    clitics: list[str] = field(default_factory=list)
    words: dict[str, int | None] = field(default_factory=dict)
    endings: dict[str, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._remembered: dict[str, int | None] = {}

    @classmethod
    def learn(
        cls,
        habits: Habits,
        folds: dict[str, str],
        texts: Sequence[Sequence[Token]],
        listed: Mapping[str, Sequence[str]],
    ) -> "Enclitics":
        """Learn from a treebank. `listed` has the language's own exceptions, with their pieces."""
        counts = Counter(token for tokens in texts for token in tokens if token.text.isalpha())
        # Where the treebank has a word both ways, the commoner comes last, and so counts.
        tokens = [token for token, _ in reversed(counts.most_common())]
        cuts = {habits.key(token.text): _last_piece(token.pieces) for token in tokens}
        n_hosts = Counter(key[-n:] for key, n in cuts.items() if n >= SHORTEST)
        productive = [x for x, n in n_hosts.items() if n >= FEWEST_HOSTS and _is_free(x, cuts)]
        if not productive:
            return cls(habits, folds)
        shortened = {clitic[i:] for clitic in productive for i in range(len(clitic) - SHORTEST + 1)}
        learned = cls(habits, folds, sorted({*n_hosts, *shortened}, key=lambda x: (-len(x), x)))
        hosts = {token.pieces[0].lower() for token in tokens}
        learned.endings = learned._unlikely_in_whole_words(hosts, n_hosts)
        for word, pieces in listed.items():
            if word.isalpha() and len(pieces) == 2 and habits.key(pieces[1]) in n_hosts:
                learned.words[habits.key(word)] = len(pieces[1])
        learned.words |= {key: None for key, n in sorted(cuts.items()) if n}
        return learned

    def learn_from_text(self, counts: Mapping[str, int]) -> None:
        """Decide each word of some raw text, by how common it is beside the word less its end."""
        self._remembered = {}
        keys = self.habits.count_keys(counts if self.clitics else {})
        rates = self._rates(keys)
        highest_rate = max(rates.values(), default=0)
        # For each word that ends like an enclitic: that enclitic, and how common the rest is.
        found = {key: (x, keys[self._host(key)]) for key in keys if (x := self._clitic_of(key))}
        votes = {
            key: len(clitic) * (n_bare > 0 and _is_within(keys[key], rates[clitic] * n_bare))
            for key, (clitic, n_bare) in found.items()
            if n_bare or keys[key] > 1  # A string that occurs once may be either.
        }
        self.endings |= self._mostly_cut(votes)
        for key, (clitic, n_bare) in found.items():
            if self.habits.has_word(key):
                continue
            # A rare enclitic may be as common as any in a set phrase.
            if not _is_within(keys[key], highest_rate * n_bare):
                self.words.setdefault(key, 0)
            # Only a common word can show that it has an enclitic, where its ending does not.
            elif not self._by_ending(key) and rates[clitic] * n_bare >= 1 and votes[key]:
                self.words.setdefault(key, len(clitic))

    def _rates(self, keys: Counter[str]) -> dict[str, float]:
        """Return how often a word has each enclitic, less the pairs that are words of their own."""
        hosts = keys.most_common(N_RATE_HOSTS)
        rates = {}
        for clitic in self.clitics:
            shares = sorted(keys[host + clitic] / count for host, count in hosts)
            usual = shares[: round(len(shares) * (1 - OUTLIER_SHARE))]
            rates[clitic] = sum(usual) / max(1, len(usual))
        return rates

    def _unlikely_in_whole_words(
        self, hosts: Set[str], n_hosts: Mapping[str, int]
    ) -> dict[str, int]:
        """Return the endings, each a letter and an enclitic, that few whole words should have.

        A treebank shows too few words with each, so both numbers are estimated:

            cut   = words with the enclitic * P(a word ends in the letter)
            whole = whole words that end like it * P(the letter comes before it within a word)

        hosts: its words less their enclitics. They and the endings are not folded, since *sve* is
        telling where *sue* is not.
        """
        last_letters = Counter(host[-1] for host in hosts)
        endings = {}
        for spelled in filter(str.islower, self._spellings):
            clitic = self.habits.key(spelled)
            alike = (x for x in hosts if x.endswith(spelled, SHORTEST))
            stems = (
                x[: -len(spelled)] for x in alike if self._clitic_of(self.habits.key(x)) == clitic
            )
            # A whole word that is another word and an enclitic may be a slip, so it tells nothing.
            whole = Counter(stem[-1] for stem in stems if stem not in hosts)
            start = spelled[:SHORTEST]
            inner = Counter(x[i - 1] for x in hosts if (i := x.find(start, SHORTEST, -1)) > 0)
            for letter, count in last_letters.items():
                n_cut = max(1, n_hosts[clitic]) * count / len(hosts)
                n_whole = whole[letter] + whole.total() * inner[letter] / max(1, inner.total())
                is_longest = self._clitic_of(f"  {letter}{clitic}") == clitic
                if is_longest and n_cut > LEAD * n_whole + DOUBT:
                    endings[letter + spelled] = len(clitic)
        return dict(sorted(endings.items()))

    def _mostly_cut(self, cuts: Mapping[str, int]) -> dict[str, int]:
        """Return the endings that are cut in most of the words that have them."""
        cut = Counter(ending for key, n in cuts.items() if n for ending in self._endings(key))
        whole = Counter(ending for key, n in cuts.items() if not n for ending in self._endings(key))
        return {
            ending: len(self._clitic_of(f"  {ending}"))
            for ending in sorted(cut)
            if cut[ending] > MAJORITY * whole[ending]
        }

    def _clitic_of(self, key: str) -> str:
        """Return the longest enclitic that a word may have, or else the empty string."""
        fitting = (clitic for clitic in self.clitics if key.endswith(clitic, SHORTEST))
        return next(fitting, "")

    def _host(self, key: str) -> str:
        """Return a word less the enclitic that it may have."""
        return key.removesuffix(self._clitic_of(key))

    def _endings(self, key: str) -> list[str]:
        """Return a word's endings, the longest first."""
        n = len(self._clitic_of(key))
        return [key[-n - more :] for more in range(LONGEST_ENDING, 0, -1)] if n else []

    def _by_ending(self, key: str, endings: Sequence[str] = ()) -> int | None:
        """Return a word's cut by the first of its endings that is known: those given, or all."""
        known = (self.endings[x] for x in endings or self._endings(key) if x in self.endings)
        cut = next(known, None)
        # An ending tells nothing about a word that is no more than that ending.
        return cut if cut and len(key) > cut + LONGEST_ENDING else None

    @lazy_property
    def _spellings(self) -> tuple[str, ...]:
        """The enclitics in lower case and in capitals, and with any letter that is folded."""
        letters = defaultdict(list)
        for letter, folded in self.folds.items():
            letters[folded].append(letter)
        cased = (spelled for clitic in self.clitics for spelled in (clitic, clitic.upper()))
        return tuple(
            "".join(x) for clitic in cased for x in product(*([c, *letters[c]] for c in clitic))
        )

    def recut(self, text: str, spans: list[WordSpan]) -> list[WordSpan]:
        """Return the spans, with the enclitics of new words decided anew."""
        if not self.clitics:
            return spans
        result: list[WordSpan] = []
        done = 0
        for last in words_ending_in(text, spans, self._spellings):
            first = last - spans[last].is_piece
            start, end = spans[first].start, spans[last].end
            has_later_piece = last + 1 < len(spans) and spans[last + 1].is_piece
            cut = None if has_later_piece or spans[first].is_piece else self._cut(text[start:end])
            if cut is not None and cut != (end - spans[last].start) * (first < last):
                result += [*spans[done:first], WordSpan(start, end - cut)]
                if cut:
                    result.append(WordSpan(end - cut, end, is_piece=True))
                done = last + 1
        return result + spans[done:] if done else spans

    def _cut(self, word: str) -> int | None:
        """Return how many letters to cut from a word, or None to leave that to the splitter."""
        if len(self._remembered) > MAX_REMEMBERED:
            self._remembered = {}
        remembered = self._remembered
        if word not in remembered:
            key = self.habits.key(word)
            is_new = key.isalpha() and not self.habits.has_word(key)
            as_written = word.lower()[-len(self._clitic_of(key)) - 1 :]
            by_ending = self._by_ending(key) or self._by_ending(key, [as_written])
            remembered[word] = self.words.get(key, by_ending) if is_new else None
        return remembered[word]


def _last_piece(pieces: Sequence[str]) -> int:
    """Return the length of a multiword token's last piece, or 0 for a token of one piece."""
    return len(pieces[-1]) if len(pieces) > 1 else 0


def _is_free(clitic: str, cuts: Mapping[str, int]) -> bool:
    """Whether an enclitic goes on words of any kind, given where a treebank cuts each word."""
    alike = [key for key in cuts if key.endswith(clitic, SHORTEST)]
    last_letters = [key[-len(clitic) - 1] for key in alike if cuts[key] == len(clitic)]
    n_fitting = sum(
        map(set(last_letters).__contains__, (key[: len(key) - n][-1:] for key, n in cuts.items()))
    )
    is_mostly_cut = len(last_letters) >= CUT_SHARE * len(alike)
    return is_mostly_cut and n_fitting >= LAST_LETTER_SHARE * len(cuts)


def _is_within(count: int, expected: float) -> bool:
    """Whether a string is no commoner than an enclitic on a common phrase could make it."""
    return count - DEVIATIONS * math.sqrt(count) < max(1, WHOLE_RATIO * expected)
