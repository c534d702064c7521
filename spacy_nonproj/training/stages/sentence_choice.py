"""Choosing the raw sentences that a teacher is to parse, since it has time for only a few.

They are from the parts of the text that are most like the treebank (Moore and Lewis, 2010).
"""

import heapq
import math
import random
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy
from spacy.util import minibatch

from ...files.terminal import progress_bar
from ...formats.conll.sentence import Sentence
from ...model.decoding.confidence import head_confidence
from ...model.decoding.encoding import encode
from ...model.decoding.prediction import predict_trees
from ...model.parser import Parser
from ...parsing.token_batches import SentenceBatch
from ...syntax.trees.structure import crossing_arcs
from ...text.spelling import Spelling
from ..raw_text.shards import Shards
from ..raw_text.text_files import RawText

# A shorter sentence teaches little, and a longer one is seldom parsed right.
SHORTEST = 4
LONGEST = 50
# The draft parses this many times the words that will be chosen.
POOL_RATIO = 2
SENTENCES_AT_ONCE = 500
# A sentence's merit is the sum of three scores, each in standard deviations, times these weights:
# its resemblance to the treebank, the draft's doubt, and the draft's share of crossing arcs.
WEIGHTS = (1.0, 0.4, 0.4)
# One sentence has too few words to judge by, and judging it alone would favour the commonest words.
# So this many neighbours are judged together.
BLOCK_SENTENCES = 10
# A word counts by its first letters, so that the forms of one lemma count alike.
STEM_LETTERS = 5
# The treebank's share in the smoothed frequency of its words. The text has the rest.
TREEBANK_SHARE = 0.5
# The text's frequencies are taken from so many of its words, which bounds the memory.
COUNTED_WORDS = 2_000_000


class Candidate(NamedTuple):
    """A raw sentence.

    line: its words, with tabs between.
    draft_heads: the heads that the draft of the student gives it, if that can parse it.
    doubt: the share of those that the draft expects to be wrong.
    """

    line: str
    resemblance: float
    draft_heads: bytes = b""
    doubt: float = 0.0

    @property
    def words(self) -> list[str]:
        """Its words."""
        return self.line.split("\t")

    def scores(self) -> tuple[float, float, float]:
        """Return what WEIGHTS are for."""
        heads = list(self.draft_heads)
        return self.resemblance, self.doubt, len(crossing_arcs(heads)) / max(1, len(heads))


def choose_sentences(
    text: RawText, shards: Shards, draft: Parser | None, n_words: int
) -> list[Candidate]:
    """Return the sentences with the most merit, until they have `n_words`, in a random order."""
    pool = list(_pool(text, shards, POOL_RATIO * n_words))
    if not pool:
        return []
    if draft:
        pool = list(_with_drafts(pool, draft))
    scores = numpy.array([candidate.scores() for candidate in pool])
    spreads = scores.std(axis=0)
    merits = scores @ (WEIGHTS / numpy.where(spreads, spreads, 1))
    ranked = [pool[i] for i in numpy.argsort(-merits, kind="stable")]
    ends = numpy.cumsum([len(candidate.words) for candidate in ranked])
    chosen = ranked[: numpy.searchsorted(ends, n_words) + 1]
    random.Random(0).shuffle(chosen)
    return chosen


def _pool(text: RawText, shards: Shards, n_words: int) -> Iterator[Candidate]:
    """Yield each suitable sentence once, from the `n_words` that are most like the treebank."""
    spelling = text.reader.spelling
    treebank = (word for s in text.treebanks.train_tokens for token in s for word in token.words)
    seen = set()
    for block in most_alike(shards, treebank, spelling, n_words):
        for line in block.lines:
            words = line.split("\t")
            readings = spelling.read_all(words)
            words = [word for word, read in zip(words, readings) if not read.is_unknown_mark]
            line = "\t".join(words)
            if SHORTEST <= len(words) <= LONGEST and line not in seen:
                seen.add(line)
                yield Candidate(line, block.resemblance)


def _with_drafts(pool: list[Candidate], draft: Parser) -> Iterator[Candidate]:
    """Yield the candidates with the draft's heads, and with its doubt of them."""
    with progress_bar(total=sum(len(candidate.words) for candidate in pool), leave=False) as bar:
        for group in minibatch(pool, SENTENCES_AT_ONCE):
            batch = SentenceBatch([Sentence.of_forms(x.words) for x in group], reads_tags=False)
            encoded = encode(draft, batch)
            parsed = predict_trees(draft, encoded)
            doubts = 1 - head_confidence(draft, parsed.evidence, encoded.lengths)
            ends = numpy.cumsum(encoded.lengths)
            for candidate, length, end in zip(group, encoded.lengths, ends):
                own = slice(end - length, end)
                heads = bytes(parsed.heads[own].tolist())
                yield candidate._replace(draft_heads=heads, doubt=float(doubts[own].mean()))
            bar.update(len(batch))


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
