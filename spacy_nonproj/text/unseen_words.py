"""What is known about words that a treebank lacks, which overrules the splitter's classifier."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from itertools import pairwise
from typing import Any

from . import abbreviations
from .affixed_contractions import AffixedContractions
from .cuts import impose
from .enclitics import Enclitics
from .gaps import Gap
from .habits import Habits
from .tokens import Token
from .whole_tokens import may_cut
from .word_counts import WordCounts

# A language's own special cases: for each string, its pieces.
Exceptions = Mapping[str, Sequence[str]]


@dataclass
class UnseenWords:
    """Abbreviations with their stops, enclitics, and contractions of any stem."""

    abbreviations: set[str]
    enclitics: Enclitics
    affixed: AffixedContractions

    @classmethod
    def learn(
        cls,
        habits: Habits,
        folds: dict[str, str],
        texts: Sequence[Sequence[Token]],
        listed: Exceptions,
    ) -> "UnseenWords":
        """Learn from a treebank's texts, and from the exceptions that it does not speak against."""
        whole = (word for word, pieces in listed.items() if len(pieces) == 1)
        affixed = AffixedContractions.learn(habits, texts, {})
        return cls(
            abbreviations.allowed_by(texts, habits, whole),
            Enclitics.learn(habits, folds, () if affixed.weights else texts, listed),
            affixed,
        )

    def learn_from_text(self, counts: WordCounts, texts: Sequence[Sequence[Token]]) -> None:
        """Add what raw text shows. `texts` are the treebank's."""
        habits = self.enclitics.habits
        found = abbreviations.from_raw_text(counts)
        self.abbreviations |= abbreviations.allowed_by(texts, habits, found)
        totals = counts.totals()
        self.enclitics.learn_from_text(totals)
        self.affixed = AffixedContractions.learn(habits, texts, totals)

    def correct(self, text: str, spans: list[int]) -> list[int]:
        """Return the classifier's spans, with abbreviations and enclitics put right."""
        if self.abbreviations:
            spans = impose(text, spans, abbreviations.find_abbreviations(text, self.abbreviations))
        return self.enclitics.recut(text, spans)

    def expand(
        self, text: str, spans: list[int]
    ) -> tuple[list[int], dict[tuple[int, int], list[str]]]:
        """Return the spans with unknown affixed tokens cut anew, and the contractions among those.

        The words of each contraction are given by its start and end.
        """
        if not self.affixed.weights:
            return spans, {}
        # Where each token's numbers begin among the spans, and last of all where they end.
        firsts = [3 * i for i, gap in enumerate(spans[2::3]) if gap != Gap.PIECE] + [len(spans)]
        forms = [text[spans[first] : spans[last - 2]] for first, last in pairwise(firsts)]
        result: list[int] = []
        done = 0
        contractions = {}
        scorer = self.affixed.scorer
        key_of = self.affixed.habits.key
        keys = list(map(key_of, forms))
        for i, analysis in scorer.choose(keys, self.affixed.tokens):
            own = spans[firsts[i] : firsts[i + 1]]
            pieces = [text[start:end] for start, end in zip(own[0::3], own[1::3])]
            words = analysis.words if analysis else [forms[i]]
            if words == pieces:
                continue
            # The classifier's cut stands if it is one that the affixes could not have made.
            if len(pieces) > 1 and scorer.stems_of(keys[i]).isdisjoint(map(key_of, pieces)):
                continue
            token = Token(forms[i], False, tuple(words))
            if not may_cut(token.text, token.pieces):
                continue
            start = own[0]
            if token.is_contraction:
                contractions[start, own[-2]] = words
            result += spans[done : firsts[i]]
            for piece in token.pieces:
                result += (start, start + len(piece), Gap.PIECE if start > own[0] else own[2])
                start += len(piece)
            done = firsts[i + 1]
        return result + spans[done:], contractions

    def state(self) -> dict[str, Any]:
        """Return what `restore` needs, as JSON can hold it."""
        return {
            "abbreviations": sorted(self.abbreviations),
            "enclitics": _tables(self.enclitics),
            "affixed": _tables(self.affixed),
        }

    @classmethod
    def restore(cls, habits: Habits, folds: dict[str, str], state: dict[str, Any]) -> "UnseenWords":
        """Return what has this `state`. With an empty one, it knows nothing."""
        return cls(
            set(state.get("abbreviations", ())),
            Enclitics(habits, folds, **state.get("enclitics", {})),
            AffixedContractions(habits, **state.get("affixed", {})),
        )


def _tables(part: Enclitics | AffixedContractions) -> dict[str, Any]:
    """Return the fields that a part has learned."""
    names = (field.name for field in fields(part) if field.name not in ("habits", "folds"))
    return {name: getattr(part, name) for name in names}
