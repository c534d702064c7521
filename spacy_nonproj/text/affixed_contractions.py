"""Multiword tokens that a treebank lacks, where they are made of any word and some affixes.

Hebrew *בבית* is *ב*, *ה_* and *בית*, and *ביתו* is *בית_*, *_של_* and *_הוא*. Each way of taking
known affixes off a token is a candidate. A softmax chooses among them and leaving the token whole.
"""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import repeat
from typing import NamedTuple

from .affixes import SHORTEST_STEM, Analysis, analysis_of, company_of
from .habits import Habits
from .lazy import lazy_property
from .spelling import MAX_REMEMBERED
from .tokens import Token

LONGEST_AFFIX = 5
LONGEST_TOKEN = 30
# An affix counts if so many stems show it. Some prefix must make a contraction with so many, or
# else the whole tokens and endings that `Contractions` has are all that the treebank needs.
FEWEST_STEMS = 3
FEWEST_PREFIXED = 40
# The affixes must explain this share of the rare multiword tokens. In Coptic, where a token may be
# a chain of many words, they do not, and the splitter is the better judge.
EXPLAINED_SHARE = 0.8
# So many of the raw text's commonest strings are kept. Their magnitudes, and the differences
# between those, are told apart up to these bounds.
MOST_STRINGS = 100_000
TOP_MAGNITUDE = 6
TOP_DIFFERENCE = 4
EPOCHS = 8
LEARN_RATE = 0.2
DECIMALS = 3

# A token to learn from: the names of each candidate's features, and whether it is the right one.
_Case = tuple[list[list[str]], list[bool]]


class _Scored(NamedTuple):
    """A candidate, with its `company_of` and the part of its score that needs no context."""

    analysis: Analysis
    company: str
    score: float


@dataclass
class AffixedContractions:
    """What a treebank, and any raw text, show about multiword tokens with any stem.

    prefixes, suffixes: by their letters, each as an Analysis has it.
    stems: for each, the words that it was seen next to within a token, and how often.
    tokens: the keys of the treebank's tokens, which are left to `Contractions`.
    magnitudes: for the key of each string in the raw text, the binary digits in its count.
    """

    habits: Habits
    prefixes: dict[str, list[str]] = field(default_factory=dict)
    suffixes: dict[str, list[str]] = field(default_factory=dict)
    stems: dict[str, dict[str, int]] = field(default_factory=dict)
    tokens: dict[str, int] = field(default_factory=dict)
    weights: dict[str, float] = field(default_factory=dict)
    magnitudes: dict[str, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._remembered: dict[str, list[_Scored]] = {}

    @classmethod
    def learn(
        cls, habits: Habits, texts: Sequence[Sequence[Token]], counts: Mapping[str, int]
    ) -> "AffixedContractions":
        """Learn from a treebank, and from the counts of the strings in any raw text.

        The result has no weights if the treebank has no such tokens. Without raw text, only
        contractions count as such, since the splitter cuts the others about as well.
        """
        every = Counter((habits.key(t.text), t.words) for ts in texts for t in ts)
        multiword = (t for ts in texts for t in ts if len(t.words) > 1)
        wanted = {(habits.key(t.text), t.words) for t in multiword if counts or t.is_contraction}
        found = {analysis for pair in wanted if (analysis := analysis_of(*pair))}
        n_stems = Counter(x.prefix for x in found if not x.prefix.startswith("\t"))
        if max(n_stems.values(), default=0) < FEWEST_PREFIXED:
            return cls(habits)
        learned = cls(habits, magnitudes=_magnitudes(habits, counts))
        learned._learn_tables(every)
        cases, n_unexplained = learned._cases(texts)
        n_explained = sum(any(truths) for _, truths in cases)
        if n_explained < EXPLAINED_SHARE * (n_explained + n_unexplained):
            return cls(habits)
        learned.weights = _fit_softmax(cases)
        return learned

    def _learn_tables(self, counts: Mapping[tuple[str, tuple[str, ...]], int]) -> None:
        """Fill in the affixes, stems and tokens, given how often each key has each analysis."""
        analyses = {pair: analysis_of(*pair) for pair in counts}
        prefixes = Counter(x.prefix for x in analyses.values() if x)
        suffixes = Counter(x.suffix for x in analyses.values() if x)
        for n_stems, table in ((prefixes, self.prefixes), (suffixes, self.suffixes)):
            for affix in sorted(affix for affix, n in n_stems.items() if n >= FEWEST_STEMS):
                table.setdefault(affix.partition("\t")[0], []).append(affix)
        stems = defaultdict[str, Counter[str]](Counter)
        for (key, words), count in counts.items():
            self.tokens[key] = self.tokens.get(key, 0) + count
            if analysis := analyses[key, words]:
                stems[analysis.stem][company_of(analysis)] += count
        self.stems = {stem: dict(companies) for stem, companies in stems.items()}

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
                candidates = list(self._candidates(key))
                if len(token.words) > 1 and gold not in candidates:
                    n_unexplained += 1
                elif candidates:
                    features = [
                        self._features(x, key, gold) + _context_features(company_of(x), following)
                        for x in candidates
                    ]
                    cases.append((features, [x == gold for x in candidates]))
        return cases, n_unexplained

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
        self, analysis: Analysis, key: str, left_out: Analysis | None = None
    ) -> list[str]:
        """Return the names of a candidate's own features. `key` is that of its token."""
        prefix, stem, suffix = analysis
        seen = self.stems.get(stem, {})
        own = company_of(left_out) if left_out and left_out.stem == stem else None
        company = [name for name, count in seen.items() if count > (name == own)]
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
            *(f"{kind} with {name}" for name in company),
            *(self._text_features(stem, key, kind) if self.magnitudes else ()),
        ]

    def _text_features(self, stem: str, key: str, kind: str) -> list[str]:
        """Return the names of what raw text shows about a stem and its token.

        A word by itself is common beside its parts, and takes prefixes of its own.
        """
        magnitudes = self.magnitudes
        of_stem = magnitudes.get(stem, 0)
        of_token = magnitudes.get(key, 0)
        lead = max(-TOP_DIFFERENCE, min(TOP_DIFFERENCE, of_stem - of_token))
        letters = self._letter_prefixes
        return [
            f"stem {min(of_stem, TOP_MAGNITUDE)}",
            f"token {min(of_token, TOP_MAGNITUDE)}",
            f"lead {lead}",
            f"{kind} stem {of_stem > 0} {of_stem > 1}",
            f"{kind} lead {lead > 0} {lead < 0}",
            *(f"{kind} {x}+stem" for x in letters if x + stem in magnitudes and x + stem != key),
            *(f"{x}+token" for x in letters if x + key in magnitudes),
        ]

    @lazy_property
    def _letter_prefixes(self) -> list[str]:
        return [letters for letters in self.prefixes if len(letters) == 1]

    def _score(self, features: Sequence[str]) -> float:
        return sum(map(self.weights.get, features, repeat(0)))

    def _scored(self, form: str) -> list[_Scored]:
        """Return the candidates for a token. One that the treebank has gets none."""
        key = self.habits.key(form)
        candidates = () if key in self.tokens else self._candidates(key)
        return [_Scored(x, company_of(x), self._score(self._features(x, key))) for x in candidates]

    def analyse(self, forms: Sequence[str]) -> Iterator[tuple[int, list[str], list[Analysis]]]:
        """Yield the index, the words and the candidates of each unknown token that has any."""
        if len(self._remembered) > MAX_REMEMBERED:
            self._remembered = {}
        remembered = self._remembered
        for i, form in enumerate(forms):
            if form not in remembered:
                remembered[form] = self._scored(form)
            if candidates := remembered[form]:
                following = self.habits.key(forms[i + 1]) if i + 1 < len(forms) else ""
                scores = [
                    x.score + self._score(_context_features(x.company, following))
                    for x in candidates
                ]
                analyses = [x.analysis for x in candidates]
                top = max(scores)
                yield i, analyses[scores.index(top)].words if top > 0 else [form], analyses


def _context_features(company: str, following: str) -> list[str]:
    """Return the names of the features that a candidate has from the key of the next token."""
    return [f"{company} +{following[:1]}", f"{company} ++{following}"]


def _magnitudes(habits: Habits, counts: Mapping[str, int]) -> dict[str, int]:
    """Return the number of binary digits in the count of each of the commonest keys."""
    keys = habits.count_keys(counts).most_common(MOST_STRINGS)
    return {key: count.bit_length() for key, count in keys}


def _fit_softmax(cases: Sequence[_Case]) -> dict[str, float]:
    """Return each feature's weight, by stochastic gradient descent. A whole token scores 0."""
    weights = defaultdict[str, float](float)
    chance = random.Random(0)
    for epoch in range(1, EPOCHS + 1):
        for features, truths in chance.sample(cases, len(cases)):
            odds = [math.exp(sum(weights[name] for name in names)) for names in features]
            total = sum(odds) + 1
            for names, own, truth in zip(features, odds, truths):
                for name in names:
                    weights[name] -= LEARN_RATE / epoch * (own / total - truth)
    return {name: round(weight, DECIMALS) for name, weight in weights.items()}
