"""Multiword tokens whose words are not their own pieces: which tokens they are, and their words."""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import filterfalse, repeat

from ..lazy import lazy_property
from ..spelling import MAX_REMEMBERED, Spelling
from ..tokens import Token, common_prefix

EPOCHS = 5
LEARN_RATE = 0.3
# A smaller error is not worth an update, and further decimals are not worth storing.
LEAST_ERROR = 0.01
DECIMALS = 3
# An ending stands for its words only after a stem this long, and if so many tokens show it.
SHORTEST_STEM = 3
FEWEST_STEMS = 2
LONGEST_ENDING = 8


@dataclass
class Contractions:
    """What a treebank shows about its contractions.

    whole: a token's words, as "do" has "de" and "o".
    endings: the same for an ending, whose first word goes on the stem: "-lo" has "" and "lo".
    weights: of a logistic regression on the neighbours, since a treebank may have it both ways.
    """

    spelling: Spelling
    whole: dict[str, list[str]] = field(default_factory=dict)
    endings: dict[str, list[str]] = field(default_factory=dict)
    weights: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # For each token that has been met, its key and its `_match`.
        self._known: dict[str, tuple[str, str | None]] = {}

    @classmethod
    def learn(cls, spelling: Spelling, texts: Sequence[Sequence[Token]]) -> "Contractions":
        """Learn the contractions of some texts, and when a token that looks like one is one."""
        learned = cls(spelling)
        found = Counter(
            (spelling.key(token.text), tuple(map(str.lower, token.words)))
            for tokens in texts
            for token in tokens
            if token.is_contraction
        )
        stems = defaultdict(set)
        for (key, words), _ in found.most_common():
            learned.whole.setdefault(key, list(words))
            n = len(common_prefix(key, spelling.key(words[0])))
            if n >= SHORTEST_STEM and 0 < len(key) - n <= LONGEST_ENDING:
                stems[key[n:], (words[0][n:], *words[1:])].add(key[:n])
        for (ending, words), seen in sorted(stems.items(), key=lambda item: -len(item[1])):
            if len(seen) >= FEWEST_STEMS:
                learned.endings.setdefault(ending, list(words))
        if found:
            learned._learn_weights(texts)
        return learned

    def _learn_weights(self, texts: Sequence[Sequence[Token]]) -> None:
        """Fit the logistic regression, by stochastic gradient descent."""
        cases = []
        for tokens in texts:
            for i, _, features in self._candidates([token.text for token in tokens]):
                cases.append((features, tokens[i].is_contraction))
        weights = defaultdict[str, float](float)
        chance = random.Random(0)
        for epoch in range(1, EPOCHS + 1):
            for features, truth in chance.sample(cases, len(cases)):
                error = (1 + math.tanh(sum(weights[name] for name in features) / 2)) / 2 - truth
                for name in features if abs(error) > LEAST_ERROR else ():
                    weights[name] -= LEARN_RATE / epoch * error
        self.weights = {name: round(weight, DECIMALS) for name, weight in weights.items() if weight}

    @lazy_property
    def _last_letters(self) -> frozenset[str]:
        return frozenset(ending[-1] for ending in self.endings)

    def _match(self, key: str) -> str | None:
        """Return a token's key if `whole` has it, or else the longest in `endings` that fits."""
        if key in self.whole:
            return key
        if key[-1:] in self._last_letters:
            for start in range(max(SHORTEST_STEM, len(key) - LONGEST_ENDING), len(key)):
                if key[start:] in self.endings:
                    return key[start:]
        return None

    def _candidates(self, forms: Sequence[str]) -> Iterator[tuple[int, str, list[str]]]:
        """Yield the index, the match and the features of each form that may be a contraction."""
        if len(self._known) > MAX_REMEMBERED:
            self._known = {}
        known = self._known
        for form in filterfalse(known.__contains__, forms):
            key = self.spelling.key(form)
            known[form] = (key, self._match(key))
        for i, (key, match) in enumerate(map(known.__getitem__, forms)):
            if match:
                before = known[forms[i - 1]][0] if i else ""
                after = known[forms[i + 1]][0] if i + 1 < len(forms) else ""
                yield i, match, _features(match, key, before, after)

    def expand(self, forms: Sequence[str]) -> dict[int, list[str]]:
        """Return the words of each form that is a contraction, by the form's index."""
        found = {}
        for i, match, features in self._candidates(forms) if self.whole else ():
            if sum(map(self.weights.get, features, repeat(0))) > 0:
                found[i] = self._words(forms[i], match)
        return found

    def _words(self, text: str, match: str) -> list[str]:
        """Return a contraction's words, with capitals as the token has them."""
        clean = self.spelling.read(text).clean
        if len(match) < len(clean.lower()) and match in self.endings:
            first, *others = self.endings[match]
            first = clean[: -len(match)] + first
        else:
            first, *others = self.whole[match]
        if clean.isupper() and len(clean) > 1:
            return [word.upper() for word in (first, *others)]
        return [first[:1].upper() + first[1:] if clean[:1].isupper() else first, *others]


def _features(match: str, key: str, before: str, after: str) -> list[str]:
    """Return the names of a token's features, from its key and those of its neighbours."""
    return [
        "any",
        f"-{key[-3:]}",
        f"-{key[-4:]}",
        f"{match} ",
        f"{match} <{before}",
        f"{match} >{after}",
        f"{match} >-{after[-1:]}",
        f"{match} >-{after[-2:]}",
    ]
