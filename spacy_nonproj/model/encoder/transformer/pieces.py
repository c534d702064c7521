"""From words to a transformer's word pieces, in windows that fit it.

It reads windows of about one length together, since those need little padding.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy
from numpy import ndarray

# Of a word with more pieces than this, only those at its two ends are read.
MOST_WORD_PIECES = 8
# Only so many letters at each end of a word are split, since a tokenizer is slow on a huge word.
END_LETTERS = 40
# A longer run of words is read in windows, whose pieces include so many of context on each side.
WINDOW_PIECES = 192
CONTEXT_PIECES = 24
MAX_REMEMBERED = 100_000
Pieces = tuple[int, ...]
# A group has up to so many pieces, with the padding.
GROUP_PIECES = 1536
# It ends before a window that has less than this share of the pieces of its longest, unless it is
# still so small that its products would be slow.
LEAST_FILL = 0.7
FEWEST_GROUP_PIECES = 128


class Window(NamedTuple):
    """Some words that the transformer reads at once. It gives vectors for the `words` alone.

    before, after: the pieces around those words: any context, and the marks of start and end.
    """

    before: Pieces
    words: tuple[Pieces, ...]
    after: Pieces

    def pieces(self) -> list[int]:
        """Return all its pieces in order."""
        return [*self.before, *(piece for word in self.words for piece in word), *self.after]

    def shares(self) -> ndarray:
        """Return the share that each piece has in each word's vector: shape (words, pieces).

        A word is the mean of its pieces. The last counts twice, since it has the inflection.
        """
        shares = numpy.zeros((len(self.words), len(self.pieces())), dtype="float32")
        first = len(self.before)
        for row, word in zip(shares, self.words):
            row[first : first + len(word)] = 1 / (len(word) + 1)
            first += len(word)
            row[first - 1] *= 2
        return shares


class WordPieces:
    """Splits words with a `tokenizers.Tokenizer`.

    unknown: the piece for a word that the tokenizer drops altogether.
    """

    def __init__(self, tokenizer: Any, unknown: int) -> None:
        tokenizer.no_padding()
        tokenizer.no_truncation()
        self.tokenizer = tokenizer
        self.unknown = unknown
        example = tokenizer.encode("a")
        own = [i for i, sequence in enumerate(example.sequence_ids) if sequence is not None]
        self._start = tuple(example.ids[: own[0]])
        self._end = tuple(example.ids[own[-1] + 1 :])
        self._remembered: dict[str, Pieces] = {}

    def _encode(self, text: str) -> list[int]:
        # This makes a word such as <s> text, and not a mark. It does not outlive pickling.
        self.tokenizer.encode_special_tokens = True
        return self.tokenizer.encode(f" {text}", add_special_tokens=False).ids or [self.unknown]

    def _split(self, text: str, folds: Mapping[str, str]) -> Pieces:
        """Return the pieces of one word.

        A folded letter is put back where that makes fewer pieces, as it does in uirtus and virtus.
        So the transformer reads the spelling that it knows best, whichever the text had.
        """
        if len(text) > 2 * END_LETTERS:
            text = text[:END_LETTERS] + text[-END_LETTERS:]
        pieces = self._encode(text)
        for letter, folded in folds.items():
            for i in [i for i, own in enumerate(text) if own == folded]:
                unfolded = text[:i] + letter + text[i + 1 :]
                if len(others := self._encode(unfolded)) < len(pieces):
                    text = unfolded
                    pieces = others
        # In the text that the transformer has seen, no space comes before punctuation or Chinese.
        is_spaced = text[:1].isdigit() or text[:1].lower() != text[:1].upper()
        if (
            not is_spaced
            and len(pieces) > 1
            and not self.tokenizer.decode(pieces[:1], False).strip()
        ):
            pieces = pieces[1:]
        if len(pieces) > MOST_WORD_PIECES:
            pieces = pieces[: MOST_WORD_PIECES // 2] + pieces[-MOST_WORD_PIECES // 2 :]
        return tuple(pieces)

    def windows(
        self, texts: Sequence[str], lengths: Sequence[int], folds: Mapping[str, str] | None = None
    ) -> list[Window]:
        """Return windows that have each word once, in order. The words are in runs of `lengths`.

        folds: the letters that the model's spelling has replaced with others.
        """
        if len(self._remembered) > MAX_REMEMBERED:
            self._remembered = {}
        known = self._remembered
        windows: list[Window] = []
        for first, length in zip(accumulate(lengths, initial=0), lengths):
            run = texts[first : first + length]
            # Few words in capitals are among a transformer's pieces.
            if "".join(run).isupper():
                run = [text.lower() for text in run]
            windows += self._cut(
                [known.get(x) or known.setdefault(x, self._split(x, folds or {})) for x in run]
            )
        return windows

    def full_window(self) -> Window:
        """Return a window that is as long as any."""
        return next(self._cut([(self.unknown,)] * WINDOW_PIECES))

    def _cut(self, words: list[Pieces]) -> Iterator[Window]:
        """Yield the windows of one run of words."""
        pieces = tuple(piece for word in words for piece in word)
        edges = numpy.cumsum([0, *map(len, words)])
        size = WINDOW_PIECES - 2 * CONTEXT_PIECES * (len(pieces) > WINDOW_PIECES)
        first = 0
        while first < len(words):
            end = int(numpy.searchsorted(edges, edges[first] + size, "right")) - 1
            before = pieces[max(0, edges[first] - CONTEXT_PIECES) : edges[first]]
            after = pieces[edges[end] : edges[end] + CONTEXT_PIECES]
            yield Window(self._start + before, tuple(words[first:end]), after + self._end)
            first = end


class WindowGroup(NamedTuple):
    """Some windows, with the longest first, and the places of their words among the batch's."""

    windows: list[Window]
    words: ndarray


def group_windows(windows: Sequence[Window], in_halves: bool) -> list[WindowGroup]:
    """Return groups that have each window once. With `in_halves`, none has much over half."""
    lengths = [len(window.pieces()) for window in windows]
    half = sum(lengths) / 2
    groups: list[list[int]] = [[]]
    for i in sorted(range(len(windows)), key=lengths.__getitem__, reverse=True):
        longest = lengths[groups[-1][0]] if groups[-1] else 0
        size = longest * len(groups[-1])
        is_unlike = lengths[i] < LEAST_FILL * longest
        has_half = in_halves and size + longest / 2 > half
        if size + longest > GROUP_PIECES or (
            size >= FEWEST_GROUP_PIECES and (is_unlike or has_half)
        ):
            groups.append([])
        groups[-1].append(i)
    ends = numpy.cumsum([len(window.words) for window in windows])
    words = numpy.split(numpy.arange(ends[-1]), ends)
    return [
        WindowGroup([windows[i] for i in group], numpy.concatenate([words[i] for i in group]))
        for group in groups
    ]
