"""Multiword tokens that a treebank lacks, where they are made of any word and some affixes.

Hebrew *בבית* is *ב*, *ה_* and *בית*, and *ביתו* is *בית_*, *_של_* and *_הוא*. Each way of taking
known affixes off a token is a candidate. A softmax chooses among them and leaving the token whole.
"""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from ..habits import Habits
from ..spelling import MAX_REMEMBERED
from ..tokens import Token
from .affix_scorer import AffixScorer
from .affixes import analysis_of, company_of

# An affix counts if so many stems show it. Some prefix must go on so many, or else the splitter
# and the whole tokens and endings of `Contractions` are all that the treebank needs.
FEWEST_STEMS = 3
FEWEST_PREFIXED = 40
# The affixes must explain this share of the rare multiword tokens. In Coptic, where a token may be
# a chain of many words, they do not, and the splitter is the better judge.
EXPLAINED_SHARE = 0.8
# So many of the raw text's commonest strings are kept.
MOST_STRINGS = 100_000
EPOCHS = 8
LEARN_RATE = 0.2
# A weight is stored as a whole number of these.
WEIGHT_UNIT = 0.001

# A token to learn from: each candidate's features, and whether it is the right one.
_Case = tuple[list[list[int]], list[bool]]


@dataclass
class AffixedContractions:
    """What a treebank, and any raw text, show about multiword tokens with any stem.

    prefixes, suffixes: by their letters, each as an Affixation has it.
    stems: for each, the words that it was seen next to within a token, and how often.
    tokens: the keys of the treebank's tokens, which are left to `Contractions`.
    weights: pairs of a feature's hash and its weight.
    magnitudes: for the key of each string in the raw text, the binary digits in its count.
    """

    habits: Habits
    prefixes: dict[str, list[str]] = field(default_factory=dict)
    suffixes: dict[str, list[str]] = field(default_factory=dict)
    stems: dict[str, dict[str, int]] = field(default_factory=dict)
    tokens: dict[str, int] = field(default_factory=dict)
    weights: list[tuple[int, int]] = field(default_factory=list)
    magnitudes: dict[str, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.scorer = AffixScorer(
            self.prefixes, self.suffixes, self.stems, self.magnitudes, self.weights
        )
        self.key = lru_cache(MAX_REMEMBERED)(self.habits.key)

    @classmethod
    def learn(
        cls, habits: Habits, texts: Sequence[Sequence[Token]], counts: Mapping[str, int]
    ) -> "AffixedContractions":
        """Learn from a treebank, and from the counts of the strings in any raw text.

        The result has no weights if the treebank has no such tokens. Without raw text, only
        contractions count as such, since the splitter cuts the others about as well.
        """
        multiword = (t for ts in texts for t in ts if len(t.words) > 1)
        wanted = {(habits.key(t.text), t.words) for t in multiword if counts or t.is_contraction}
        found = {analysis for pair in wanted if (analysis := analysis_of(*pair))}
        n_stems = Counter(x.prefix for x in found if not x.prefix.startswith("\t"))
        if max(n_stems.values(), default=0) < FEWEST_PREFIXED:
            return cls(habits)
        every = Counter((habits.key(t.text), t.words) for ts in texts for t in ts)
        untrained = cls._with_tables(habits, every, _magnitudes(habits, counts))
        cases, n_unexplained = untrained._cases(texts)
        n_explained = sum(any(truths) for _, truths in cases)
        if n_explained < EXPLAINED_SHARE * (n_explained + n_unexplained):
            return cls(habits)
        return replace(untrained, weights=_fit_softmax(cases))

    @classmethod
    def _with_tables(
        cls,
        habits: Habits,
        counts: Mapping[tuple[str, tuple[str, ...]], int],
        magnitudes: dict[str, int],
    ) -> "AffixedContractions":
        """Return one that lacks only weights, given how often each key stands for which words."""
        analyses = {pair: found for pair in counts if (found := analysis_of(*pair))}
        tokens = Counter[str]()
        stems = defaultdict[str, Counter[str]](Counter)
        for (key, words), count in counts.items():
            tokens[key] += count
            if analysis := analyses.get((key, words)):
                stems[analysis.stem][company_of(analysis)] += count
        return cls(
            habits,
            prefixes=_by_letters(x.prefix for x in analyses.values()),
            suffixes=_by_letters(x.suffix for x in analyses.values()),
            stems={stem: dict(companies) for stem, companies in stems.items()},
            tokens=dict(tokens),
            magnitudes=magnitudes,
        )

    def _cases(self, texts: Sequence[Sequence[Token]]) -> tuple[list[_Case], int]:
        """Return the tokens that occur once, each as if the treebank lacked it.

        Multiword tokens that no candidate explains are left out. Their number is returned too.
        """
        cases = []
        n_unexplained = 0
        for tokens in texts:
            keys = [self.habits.key(token.text) for token in tokens]
            for token, key, following in zip(tokens, keys, [*keys[1:], ""]):
                if self.tokens[key] > 1:
                    continue
                gold = analysis_of(key, token.words)
                candidates = self.scorer.analyses(key)
                if len(token.words) > 1 and gold not in candidates:
                    n_unexplained += 1
                elif candidates:
                    features = self.scorer.features(key, following, gold)
                    cases.append((features, [x == gold for x in candidates]))
        return cases, n_unexplained


def _by_letters(affixes: Iterable[str]) -> dict[str, list[str]]:
    """Return the affixes that come often enough, by their letters."""
    table: dict[str, list[str]] = {}
    for affix, n_stems in sorted(Counter(affixes).items()):
        if n_stems >= FEWEST_STEMS:
            table.setdefault(affix.partition("\t")[0], []).append(affix)
    return table


def _magnitudes(habits: Habits, counts: Mapping[str, int]) -> dict[str, int]:
    """Return the number of binary digits in the count of each of the commonest keys."""
    keys = habits.count_keys(counts).most_common(MOST_STRINGS)
    return {key: count.bit_length() for key, count in keys}


def _fit_softmax(cases: Sequence[_Case]) -> list[tuple[int, int]]:
    """Return each feature's weight, by stochastic gradient descent. A whole token scores 0."""
    weights = defaultdict[int, float](float)
    chance = random.Random(0)
    for epoch in range(1, EPOCHS + 1):
        for candidates, truths in chance.sample(cases, len(cases)):
            odds = [math.exp(sum(weights[x] for x in features)) for features in candidates]
            total = sum(odds) + 1
            for features, own, truth in zip(candidates, odds, truths):
                for feature in features:
                    weights[feature] -= LEARN_RATE / epoch * (own / total - truth)
    rounded = ((feature, round(weight / WEIGHT_UNIT)) for feature, weight in weights.items())
    return [(feature, weight) for feature, weight in rounded if weight]
