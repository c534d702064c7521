"""What is known about words that a treebank lacks, which overrules the splitter's classifier."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from ..habits import Habits
from ..tokens import Token
from . import abbreviations
from .affixed_contractions import AffixedContractions
from .enclitics import Enclitics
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
