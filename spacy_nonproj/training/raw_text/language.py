"""Whether text is in a treebank's language: by its commonest words, and by its letters."""

import math
from collections import Counter
from collections.abc import Iterable
from statistics import mean

# Words fit if their letters are at most this much less likely than the treebank's own, in nats.
TOLERANCE = 0.65
# A passage of so many words has at least this share of the language's commonest words.
LONG_PASSAGE = 2000
N_COMMONEST = 40
COMMON_SHARE = 0.45
# One word in so many is held out, to see how likely the letters of the language's new words are.
HELD_OUT_INTERVAL = 10
# The probability of any letter before smoothing, as if the alphabet had a thousand.
BASE_PROBABILITY = 1e-3
MAX_REMEMBERED_TRIGRAMS = 200_000


class CommonWords:
    """A language's commonest words. They tell apart related languages, whose letters look alike."""

    def __init__(self, words: Iterable[str]) -> None:
        counts = Counter(word.lower() for word in words if word.isalpha())
        self.words = {word for word, _ in counts.most_common(N_COMMONEST)}

    def are_lacking_in(self, words: Iterable[str], n_words: int) -> bool:
        """Whether a long passage has too few of them to be in the language.

        words: the passage's distinct words, in lower case.
        n_words: its length.
        """
        n_found = len(self.words.intersection(words))
        return n_words >= LONG_PASSAGE and n_found < COMMON_SHARE * len(self.words)


class LetterModel:
    """A trigram model of the letters in a language's words, smoothed as by Witten and Bell (1991).

    P(c | h) = (count(hc) + kinds(h) * P(c | h without its first letter)) / (count(h) + kinds(h))

    kinds(h) is the number of different letters that have followed h. `least` is the lowest mean
    log-probability for a letter with which a word fits the language.
    """

    def __init__(self, words: Iterable[str]) -> None:
        distinct = sorted({word.lower() for word in words if word.isalpha()})
        held_out = distinct[::HELD_OUT_INTERVAL]
        self._count(set(distinct) - set(held_out))
        own = (
            mean(self.score(word) / (len(word) + 1) for word in held_out) if held_out else -math.inf
        )
        self.least = own - TOLERANCE
        self._count(distinct)

    def _count(self, words: Iterable[str]) -> None:
        """Forget all counts, and count the words' runs of one to three letters."""
        self.grams = Counter[str]()
        self.totals = Counter[str]()
        self.kinds = Counter[str]()
        self.known: dict[str, float] = {}
        for word in words:
            padded = f"  {word} "
            self.grams.update(
                padded[i - n : i] for n in (1, 2, 3) for i in range(3, len(padded) + 1)
            )
        for gram, count in self.grams.items():
            self.totals[gram[:-1]] += count
            self.kinds[gram[:-1]] += 1

    def _log_probability(self, trigram: str) -> float:
        """Return the log-probability of a trigram's last letter, and remember it."""
        probability = BASE_PROBABILITY
        for gram in (trigram[2:], trigram[1:], trigram):
            if kinds := self.kinds.get(gram[:-1]):
                seen = self.grams.get(gram, 0)
                probability = (seen + kinds * probability) / (self.totals[gram[:-1]] + kinds)
        if len(self.known) < MAX_REMEMBERED_TRIGRAMS:
            self.known[trigram] = math.log(probability)
        return math.log(probability)

    def score(self, word: str) -> float:
        """Return the log-probability of a lower-case word's letters, and of its end."""
        padded = f"  {word} "
        known = self.known
        trigrams = (padded[i : i + 3] for i in range(len(word) + 1))
        return sum(known.get(trigram) or self._log_probability(trigram) for trigram in trigrams)
