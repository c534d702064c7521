"""Contractions that a treebank lacks, where they are made of any word and some affixes.

Hebrew *בבית* is *ב*, *ה_* and *בית*, and *ביתו* is *בית_*, *_של_* and *_הוא*. Each way of taking
known affixes off a token is a candidate. A softmax chooses among them and leaving the token alone.
"""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from .affixes import SHORTEST_STEM, Analysis, analysis_of, company_of
from .habits import Habits
from .tokens import Token

LONGEST_AFFIX = 5
LONGEST_TOKEN = 30
# An affix counts if so many stems show it. Some prefix must make a contraction with so many, or
# else the whole tokens and endings that `Contractions` has are all that the treebank needs.
FEWEST_STEMS = 3
FEWEST_PREFIXED = 40
EPOCHS = 8
LEARN_RATE = 0.2
DECIMALS = 3


@dataclass
class AffixedContractions:
    """What a treebank shows about contractions with any stem.

    prefixes, suffixes: by their letters, each as an Analysis has it.
    stems: for each, the words that it was seen next to within a token, and how often.
    tokens: the keys of the treebank's tokens, which are left to `Contractions`.
    """

    habits: Habits
    prefixes: dict[str, list[str]] = field(default_factory=dict)
    suffixes: dict[str, list[str]] = field(default_factory=dict)
    stems: dict[str, dict[str, int]] = field(default_factory=dict)
    tokens: dict[str, int] = field(default_factory=dict)
    weights: dict[str, float] = field(default_factory=dict)

    @classmethod
    def learn(cls, habits: Habits, texts: Sequence[Sequence[Token]]) -> "AffixedContractions":
        """Learn from a treebank. The result has no weights if it has no such contractions."""
        learned = cls(habits)
        types = {(habits.key(t.text), t.words) for ts in texts for t in ts if t.is_contraction}
        found = {analysis for key, words in types if (analysis := analysis_of(key, words))}
        n_stems = Counter(x.prefix for x in found if not x.prefix.startswith("\t"))
        if max(n_stems.values(), default=0) < FEWEST_PREFIXED:
            return learned
        every = Counter((habits.key(t.text), t.words) for ts in texts for t in ts)
        analyses = {pair: analysis_of(*pair) for pair in every}
        prefixes = Counter(x.prefix for x in analyses.values() if x)
        suffixes = Counter(x.suffix for x in analyses.values() if x)
        for counts, table in ((prefixes, learned.prefixes), (suffixes, learned.suffixes)):
            for affix in sorted(affix for affix, n in counts.items() if n >= FEWEST_STEMS):
                table.setdefault(affix.partition("\t")[0], []).append(affix)
        stems = defaultdict[str, Counter[str]](Counter)
        for (key, words), count in every.items():
            learned.tokens[key] = learned.tokens.get(key, 0) + count
            if analysis := analyses[key, words]:
                stems[analysis.stem][company_of(analysis)] += count
        learned.stems = {stem: dict(counts) for stem, counts in stems.items()}
        learned._learn_weights(texts)
        return learned

    def _learn_weights(self, texts: Sequence[Sequence[Token]]) -> None:
        """Fit the softmax on the tokens that occur once, each as if the treebank lacked it."""
        cases = []
        for tokens in texts:
            keys = [self.habits.key(token.text) for token in tokens]
            for i, token in enumerate(tokens):
                gold = analysis_of(keys[i], token.words)
                if self.tokens[keys[i]] == 1 and (candidates := list(self._candidates(keys[i]))):
                    features = [self._features(x, keys, i, left_out=gold) for x in candidates]
                    cases.append((features, [x == gold for x in candidates]))
        weights = defaultdict[str, float](float)
        chance = random.Random(0)
        for epoch in range(1, EPOCHS + 1):
            for features, truths in chance.sample(cases, len(cases)):
                odds = [math.exp(sum(weights[name] for name in names)) for names in features]
                total = sum(odds) + 1
                for names, own, truth in zip(features, odds, truths):
                    for name in names:
                        weights[name] -= LEARN_RATE / epoch * (own / total - truth)
        self.weights = {name: round(weight, DECIMALS) for name, weight in weights.items()}

    def _candidates(self, key: str) -> Iterator[Analysis]:
        """Yield each way of taking some of the affixes off a token."""
        if len(key) > LONGEST_TOKEN or not key[:1].isalpha():
            return
        for start in range(min(LONGEST_AFFIX, len(key) - SHORTEST_STEM) + 1):
            for prefix in self.prefixes.get(key[:start], ()):
                for end in range(
                    max(start + SHORTEST_STEM, len(key) - LONGEST_AFFIX), len(key) + 1
                ):
                    for suffix in self.suffixes.get(key[end:], ()):
                        if start or end < len(key):
                            yield Analysis(prefix, key[start:end], suffix)

    def _features(
        self, analysis: Analysis, keys: Sequence[str], i: int, left_out: Analysis | None = None
    ) -> list[str]:
        """Return the names of a candidate's features, for token i among some tokens' keys."""
        prefix, stem, suffix = analysis
        seen = self.stems.get(stem, {})
        own = company_of(left_out) if left_out and left_out.stem == stem else None
        company = [name for name, count in seen.items() if count > (name == own)]
        following = keys[i + 1] if i + 1 < len(keys) else ""
        kind = company_of(analysis)
        is_known = bool(company)
        return [
            f"<{prefix}",
            f">{suffix}",
            f"<{prefix} {is_known}",
            f">{suffix} {is_known}",
            f"{is_known} {min(len(stem), LONGEST_AFFIX)}",
            f"{kind} ={is_known} {len(stem)}",
            f"{kind} ^{stem[:1]}",
            f"{kind} ^{stem[:2]}",
            f"{kind} ${stem[-1:]}",
            f"{kind} ${stem[-2:]}",
            f"{kind} +{following[:1]}",
            f"{kind} ++{following}",
            *(f"{kind} with {name}" for name in company),
        ]

    def analyse(self, forms: Sequence[str]) -> Iterator[tuple[int, list[str]]]:
        """Yield the index and the words of each unknown token that is a contraction."""
        keys = [reading.form.lower() for reading in self.habits.spelling.read_all(forms)]
        for i, key in enumerate(keys):
            if key in self.tokens:
                continue
            best = None
            top = 0.0
            for candidate in self._candidates(key):
                score = sum(self.weights.get(x, 0) for x in self._features(candidate, keys, i))
                if score > top:
                    best = candidate
                    top = score
            if best:
                yield i, best.words
