"""Abbreviations that a treebank lacks, from a language's list and from raw text."""

import re
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import pairwise

from ..habits import Habits
from ..tokens import Token
from .word_counts import WordCounts

LONGEST = 12
# Raw text shows an abbreviation by a short string that is common enough, and nearly always has a
# stop. One with a capital may also be a word that begins sentences, so less is asked of it.
LONGEST_IN_TEXT = 5
FEWEST_STOPS = 8
STOP_SHARE = 0.93
CAPITALIZED_STOP_SHARE = 0.7
# A word that closes letters or prayers has a stop too, but its line seldom goes on.
INNER_SHARE = 0.5
# A treebank that has cut so many listed abbreviations from their stops may do that to all.
FEWEST_CUT = 3

# A full stop after which its paragraph goes on.
INNER_STOP = re.compile(r"\.(?=[,;:]|[^\S\n]{1,80}\S|[^\S\n]{0,80}\n[^\S\n]{0,80}\S)")


def from_raw_text(counts: WordCounts) -> Iterator[str]:
    """Yield the strings that raw text shows to be abbreviations, each with its stop.

    In a script with no capitals nothing tells them from a verb that ends every sentence.
    """
    for word, n_inner in counts.inner_stops.items():
        n_stops = n_inner + counts.final_stops[word]
        if len(word) > LONGEST_IN_TEXT or n_stops < FEWEST_STOPS or word.lower() == word.upper():
            continue
        share = CAPITALIZED_STOP_SHARE if word.istitle() else STOP_SHARE
        if n_stops >= share * (n_stops + counts.bare[word]) and n_inner >= INNER_SHARE * n_stops:
            yield f"{word}."


def allowed_by(
    texts: Sequence[Sequence[Token]], habits: Habits, candidates: Iterable[str]
) -> set[str]:
    """Return the candidates that a treebank lacks, and does not speak against."""
    listed = {word for word in candidates if 1 < len(word) <= LONGEST and word[-1] == "."}
    listed = {word for word in listed if word[0].isalpha()}
    counts = Counter(token.text for tokens in texts for token in tokens)
    cut = Counter(
        first.text
        for tokens in texts
        for first, stop in pairwise(tokens)
        if stop.text == "." and not first.has_space
    )
    n_cut = sum(0 < cut[word[:-1]] == counts[word[:-1]] for word in listed)
    if n_cut >= FEWEST_CUT and n_cut > sum(word in counts for word in listed):
        # It cuts off their stops. But after an unknown name, the model would end the sentence.
        listed = {word for word in listed if word.istitle() and len(word) > len("A.")}
    return {
        word
        for word in listed
        if word not in counts and word[:-1] not in cut and not _is_word(word[:-1], counts, habits)
    }


def _is_word(text: str, words: Container[str], habits: Habits) -> bool:
    """Whether a treebank has some letters as a word, which could end a sentence."""
    if text.istitle():  # One capital is an initial, even if it is also a word.
        return len(text) > 1 and text in words
    return habits.has_word(text)


def find_abbreviations(text: str, known: Container[str]) -> Iterator[list[int]]:
    """Yield the bounds of each known abbreviation that does not end its paragraph."""
    for stop in INNER_STOP.finditer(text):
        end = stop.end()
        run = text[max(0, end - LONGEST - 1) : end].rsplit(None, 1)[-1].lstrip("([\"'“„«‘—–")
        if run in known:
            yield [end - len(run), end]
