"""How often raw text has each string, with a full stop after it and without."""

from collections import Counter
from dataclasses import dataclass, field

import regex

# A run of letters, and any full stop after it.
WORD = regex.compile(r"([\p{L}\p{M}]{1,40}+)(\.?)")
# With more distinct strings than this, those seen once are forgotten, which bounds the memory.
MOST_STRINGS = 1_500_000
# If fewer characters than this follow a sentence, its line does not go on.
LOOKAHEAD = 4


@dataclass
class WordCounts:
    """Counts of runs of letters, as they are written.

    bare: those with no full stop after them.
    inner_stops: those with one, where the line goes on.
    final_stops: those with one, where it does not.
    """

    bare: Counter[str] = field(default_factory=Counter)
    inner_stops: Counter[str] = field(default_factory=Counter)
    final_stops: Counter[str] = field(default_factory=Counter)

    def add(self, text: str, start: int, end: int) -> None:
        """Count the words of one sentence, which has these bounds in a line or paragraph."""
        found = WORD.findall(text, start, end)
        self.bare.update([word for word, stop in found if not stop])
        for i, (word, stop) in enumerate(found, 1):
            if stop:
                is_last = i == len(found) and len(text) - end < LOOKAHEAD
                (self.final_stops if is_last else self.inner_stops)[word] += 1
        if len(self.bare) > MOST_STRINGS:
            for counts in vars(self).values():
                for word in [word for word, count in counts.items() if count == 1]:
                    del counts[word]

    def totals(self) -> Counter[str]:
        """Return how often each string occurs in all."""
        return self.bare + self.inner_stops + self.final_stops
