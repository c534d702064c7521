"""Finding the parts of a raw text that are most like a treebank (Moore and Lewis, 2010)."""

import heapq
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from ...text.spelling import Spelling
from .shards import Shards

# One sentence has too few words to judge by, and judging it alone would favour the commonest words.
# So this many neighbours are judged together.
BLOCK_SENTENCES = 10
# A word counts by its first letters, so that the forms of one lemma count alike.
STEM_LETTERS = 5
# The treebank's share in the smoothed frequency of its words. The text has the rest.
TREEBANK_SHARE = 0.5
# The text's frequencies are taken from so many of its words, which bounds the memory.
COUNTED_WORDS = 2_000_000


class Block(NamedTuple):
    """Some sentences that stand together in the text. Each is its words, with tabs between."""

    resemblance: float
    n_words: int
    lines: list[str]


class Resemblance:
    """Scores words by how much likelier they are in the treebank than in the text.

    score(word) = log(TREEBANK_SHARE * P_treebank(word) / P_text(word) + 1 - TREEBANK_SHARE)
    """

    def __init__(self, treebank: Iterable[str], text: Iterable[str], spelling: Spelling) -> None:
        self.spelling = spelling
        own = self._count(treebank)
        other = self._count(text)
        # Adding 1 allows for a word that the counted part of the text lacks.
        scale = other.total() / own.total()
        ratios = {stem: scale * n / (1 + other[stem]) for stem, n in own.items()}
        self._scores = {stem: _score(ratio) for stem, ratio in ratios.items()}

    def _stem(self, word: str) -> str:
        return self.spelling.key(word)[:STEM_LETTERS]

    def _count(self, words: Iterable[str]) -> Counter[str]:
        counts = Counter[str]()
        for word, n in Counter(words).items():
            counts[self._stem(word)] += n
        return counts

    def blocks(self, lines: list[str]) -> Iterator[Block]:
        """Yield the blocks of one shard, each with the mean score of its words."""
        words = [line.split("\t") for line in lines]
        unseen = _score(0)
        scores = {x: self._scores.get(self._stem(x), unseen) for x in set(chain(*words))}
        for first in range(0, len(lines), BLOCK_SENTENCES):
            block = slice(first, first + BLOCK_SENTENCES)
            own = list(map(scores.__getitem__, chain(*words[block])))
            yield Block(sum(own) / len(own), len(own), lines[block])


def _score(ratio: float) -> float:
    return math.log(TREEBANK_SHARE * ratio + 1 - TREEBANK_SHARE)


def most_alike(
    shards: Shards, treebank: Iterable[str], spelling: Spelling, n_words: int
) -> list[Block]:
    """Return the blocks that are most like the treebank's words, until they have `n_words`."""
    text = islice(chain.from_iterable(shards.sentences("resemblance")), COUNTED_WORDS)
    resemblance = Resemblance(treebank, text, spelling)
    best: list[Block] = []
    n_kept = 0
    for lines in shards.lines():
        for block in resemblance.blocks(lines):
            heapq.heappush(best, block)
            n_kept += block.n_words
            while n_kept - best[0].n_words >= n_words:
                n_kept -= heapq.heappop(best).n_words
    return sorted(best, reverse=True)
