"""Finding some sentences again in other text, however that is spelled, punctuated and split."""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate, chain

from .tokens import Token

# Text that has so many words in a row in common with a sentence counts as that sentence.
SHARED_RUN = 6
# A shorter sentence is still found inside another if it has so many words.
SHORTEST_RUN = 4
# Runs are looked up by so many first bytes. One with fewer is too likely to be met by chance.
KEY_BYTES = 12
WORDS_CACHED = 2**16
# Editions of one text differ in these letters.
FOLDS = str.maketrans({"v": "u", "j": "i", "y": "i", "æ": "e", "œ": "e", "h": None})
# They also differ in diphthongs, in doubled letters, and in prefixes such as adc- and acc-.
OPTIONAL = re.compile(r"[ao](?=e)|(.)(?=\1)|(?<=^a)d(?=[cfglnprst])|[mn](?=[blmpr])")


@lru_cache(maxsize=WORDS_CACHED)
def skeleton(word: str) -> bytes:
    """Return what all spellings of a word share: its letters, with no capitals and no accents."""
    parts = unicodedata.normalize("NFKD", word).casefold()
    # An apostrophe may be written with a modifier letter.
    letters = "".join(c for c in parts if c.isalpha() and unicodedata.category(c) != "Lm")
    return OPTIONAL.sub("", letters.translate(FOLDS)).encode()


def _skeletons(words: Iterable[str]) -> list[bytes]:
    return list(filter(None, map(skeleton, words)))


class SentenceIndex:
    """Some sentences, such as those of a dev set, ready to be looked for."""

    def __init__(self, sentences: Iterable[Sequence[Token]]) -> None:
        self._whole: set[bytes] = set()
        self._runs: dict[bytes, set[bytes]] = {}
        for tokens in sentences:
            # Other text may have a contraction as it is written, or as its words.
            self._add(_skeletons(token.text for token in tokens))
            self._add(_skeletons(word for token in tokens for word in token.words))

    def _add(self, words: list[bytes]) -> None:
        if words:
            self._whole.add(b"".join(words))
        if len(words) >= SHORTEST_RUN:
            for first in range(max(1, len(words) - SHARED_RUN + 1)):
                run = b"".join(words[first : first + SHARED_RUN])
                if len(run) >= KEY_BYTES:
                    self._runs.setdefault(run[:KEY_BYTES], set()).add(run)

    def __contains__(self, words: Iterable[str]) -> bool:
        """Whether these words are one of the sentences, whole."""
        return b"".join(_skeletons(words)) in self._whole

    def find(self, text: Sequence[Sequence[str]]) -> list[bool]:
        """For each sentence of a text, whether it is one of ours or shares a run of words with one.

        A run may go on from one sentence into the next, since the text may be in lines of verse.
        """
        words = list(map(_skeletons, text))
        sentences = list(map(b"".join, words))
        found = list(map(self._whole.__contains__, sentences))
        letters = b"".join(sentences)
        ends = list(accumulate(map(len, sentences)))
        runs = self._runs
        for start in accumulate(map(len, chain.from_iterable(words)), initial=0):
            for run in runs.get(letters[start : start + KEY_BYTES], ()):
                if letters.startswith(run, start):
                    first = bisect_right(ends, start)
                    end = bisect_right(ends, start + len(run) - 1) + 1
                    found[first:end] = [True] * (end - first)
        return found
