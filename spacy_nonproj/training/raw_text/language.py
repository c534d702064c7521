"""Whether text is in a treebank's language: by its commonest words, and by its letters."""

import math
from collections import Counter
from collections.abc import Iterable
from statistics import mean

# Words fit if their letters are at most this much less likely than the treebank's own, in nats.
TOLERANCE = 0.65
# A passage of so many words has at least this share of the language's commonest words.
LONG_PASSAGE, N_COMMONEST, COMMON_SHARE = 2000, 40, 0.45


class CommonWords:
    """This tells apart related languages, whose letters look alike."""

    def __init__(self, words: Iterable[str]) -> None:
        counts = Counter(word.lower() for word in words if word.isalpha())
        self.words = {word for word, _ in counts.most_common(N_COMMONEST)}

    def are_lacking_in(self, words: Iterable[str], n_words: int) -> bool:
        """`words` are a passage's, in lower case, and `n_words` is its length."""
        n_found = len(self.words.intersection(words))
        return n_words >= LONG_PASSAGE and n_found < COMMON_SHARE * len(self.words)


class LetterModel:
    """Witten-Bell smoothing of trigrams. `least` is the lowest mean log-probability that fits."""

    def __init__(self, words: Iterable[str]) -> None:
        distinct = sorted({word.lower() for word in words if word.isalpha()})
        held_out = distinct[::10]
        self._count(set(distinct) - set(held_out))
        own = (
            mean(self.score(word) / (len(word) + 1) for word in held_out) if held_out else -math.inf
        )
        self.least = own - TOLERANCE
        self._count(distinct)

    def _count(self, words: Iterable[str]) -> None:
        self.grams, self.totals, self.kinds = Counter[str](), Counter[str](), Counter[str]()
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
        probability = 1e-3
        for gram in (trigram[2:], trigram[1:], trigram):
            if kinds := self.kinds.get(gram[:-1]):
                seen = self.grams.get(gram, 0)
                probability = (seen + kinds * probability) / (self.totals[gram[:-1]] + kinds)
        if len(self.known) < 200_000:
            self.known[trigram] = math.log(probability)
        return math.log(probability)

    def score(self, word: str) -> float:
        """The log-probability of a lower-case word's letters, and of its end."""
        padded, known = f"  {word} ", self.known
        trigrams = (padded[i : i + 3] for i in range(len(word) + 1))
        return sum(known.get(trigram) or self._log_probability(trigram) for trigram in trigrams)
