"""What the encoder learns from raw text.

Some words lose their ending, or all of themselves, and the top layer must tell what it was. To do
that it must find the word that this one agrees with, which is what a crossing arc needs. Each
direction of the first layer also predicts the next word.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import accumulate, chain
from typing import NamedTuple

import numpy
from numpy import ndarray

from ...model.encoder.bilstm import Encoder
from ...model.encoder.embed import NO_ROW
from ...model.encoder.recurrence import Sequences
from ...model.encoder.subwords import subword_keys
from ...model.layers.dense import Dense
from ...model.layers.layer import Layer
from ...model.layers.threads import both, random_generator
from ...model.tasks.fields import cross_entropy
from ...text.hashing.index import Index
from ...text.spelling import Spelling

# The shares of the words that are masked whole, and that lose their ending if they have a stem too.
WHOLE_SHARE, ENDING_SHARE = 0.10, 0.18
WHOLE_MASK, ENDING_MASK = 0, 1
ENDING_LENGTH, START_LENGTH = 3, 4
# A word's class is itself if it is that common, or else its ending. Class 0 is for all the rest.
COMMON_WORDS, ENDINGS, NEXT_ENDINGS, STARTS = 300, 700, 200, 1000
# Counting keeps this many times the features that it needs, so its memory is flat.
SPARE_FEATURES = 6
# Of the embedding table, so much is left for features that only the treebanks have.
FREE_SHARE = 1 / 6


class TextBatch(NamedTuple):
    """By word: its rows of the embeddings, its length, and its classes as an ending and a start."""

    rows: ndarray
    n_letters: ndarray
    endings: ndarray
    starts: ndarray
    lengths: list[int]

    def take(self, words: slice | ndarray, lengths: list[int]) -> "TextBatch":
        rows, n_letters, endings, starts = (array[words] for array in self[:4])
        return TextBatch(rows, n_letters, endings, starts, lengths)

    def split(self, size: int) -> Iterable["TextBatch"]:
        edges, first = [0, *accumulate(self.lengths)], 0
        for end in range(1, len(edges)):
            if edges[end] - edges[first] >= size or end == len(self.lengths):
                yield self.take(slice(edges[first], edges[end]), self.lengths[first:end])
                first = end


class _KeyCounts:
    """The commonest keys so far, with their counts and their columns."""

    def __init__(self, limit: int) -> None:
        self.limit, self.keys = limit, numpy.zeros(0, dtype="uint64")
        self.counts: ndarray = numpy.zeros(0)
        self.columns: ndarray = numpy.zeros(0, dtype=int)

    def add(self, keys: ndarray, counts: ndarray) -> None:
        """`keys` has shape (types, columns), and `counts` is by type."""
        columns = numpy.append(self.columns, numpy.tile(numpy.arange(keys.shape[1]), len(keys)))
        weights = numpy.append(self.counts, counts.repeat(keys.shape[1]))
        joined = numpy.append(self.keys, keys)
        distinct, firsts, which = numpy.unique(joined, return_index=True, return_inverse=True)
        totals = numpy.bincount(which, weights)
        kept = numpy.argsort(-totals, kind="stable")[: self.limit]
        self.keys, self.counts, self.columns = distinct[kept], totals[kept], columns[firsts[kept]]


class Objective(Layer):
    """Its layers are the encoder, and the heads for endings, starts, and each side's next word."""

    __slots__ = ()

    def __init__(self, encoder: Encoder, spelling: Spelling) -> None:
        width = encoder.get_dim("nO")
        sizes = [(width, 1 + COMMON_WORDS + ENDINGS), (width, 1 + STARTS)]
        sizes += [(width // 2, 1 + COMMON_WORDS + NEXT_ENDINGS)] * 2
        heads = [Dense().start(*size, gain=0.5) for size in sizes]
        super().__init__("objective", layers=[encoder, *heads], refs={"tok2vec": encoder})
        self.attrs.update(spelling=spelling, classes=Index())

    @property
    def encoder(self) -> Encoder:
        return self.children[0]

    def count(self, groups: Iterable[Sequence[Sequence[str]]]) -> None:
        """Gives the encoder its vocabulary, and chooses the classes, from groups of sentences."""
        embed = self.encoder.embed
        n_rows = int(embed.attrs["capacity"] * (1 - FREE_SHARE)) - len(embed.vocabulary)
        features, targets = _KeyCounts(SPARE_FEATURES * n_rows), _KeyCounts(100_000)
        for sentences in groups:
            counted = Counter(chain.from_iterable(sentences))
            forms = [self.attrs["spelling"].read(text).form for text in counted]
            counts = numpy.fromiter(counted.values(), float)
            features.add(embed.form_keys(forms), counts)
            targets.add(_target_keys(forms), counts)
        embed.add_features(
            *(a[:n_rows] for a in (features.keys, features.counts, features.columns))
        )
        for column, first, count in (
            (0, 1, COMMON_WORDS),
            (1, 1, STARTS),
            (2, 1 + COMMON_WORDS, ENDINGS),
        ):
            self.attrs["classes"].number(targets.keys[targets.columns == column][:count], first)

    def batch(self, sentences: Sequence[Sequence[str]]) -> TextBatch:
        """Without the marks that the treebank lacks, which the parser never sees."""
        texts, embed = list(chain.from_iterable(sentences)), self.encoder.embed
        places = {text: i for i, text in enumerate(dict.fromkeys(texts))}
        readings = list(map(self.attrs["spelling"].read, places))
        types = numpy.fromiter(map(places.__getitem__, texts), int, len(texts))
        is_seen = ~numpy.array([reading.is_unknown_mark for reading in readings], bool)[types]
        sentence_of = numpy.repeat(numpy.arange(len(sentences)), list(map(len, sentences)))
        types, lengths = types[is_seen], numpy.bincount(sentence_of[is_seen])
        forms = [reading.form for reading in readings]
        word, start, ending = self.attrs["classes"].values(_target_keys(forms)).T
        rows, n_letters = (
            embed.vocabulary.rows(embed.form_keys(forms)),
            numpy.array([*map(len, forms)]),
        )
        by_type = TextBatch(rows, n_letters, numpy.where(word, word, ending), start, [])
        return by_type.take(types, lengths[lengths > 0].tolist())

    def _masked(self, batch: TextBatch) -> tuple[ndarray, ndarray, ndarray]:
        """The rows with a column for the masks' signals; the masked words; those masked whole."""
        embed, draws = self.encoder.embed, random_generator().random(len(batch.rows))
        is_whole = draws < WHOLE_SHARE
        is_masked = is_whole | (
            (draws < WHOLE_SHARE + ENDING_SHARE) & (batch.n_letters > ENDING_LENGTH)
        )
        # The length that a word needs to keep each column: a prefix must stop short of the end.
        prefixes = [length + ENDING_LENGTH - 1 for length in embed.settings["prefixes"]]
        needed = numpy.array(
            [numpy.inf, 0, *prefixes, *[numpy.inf] * len(embed.settings["suffixes"])]
        )
        is_lost = is_whole[:, None] | (is_masked[:, None] & (batch.n_letters[:, None] < needed))
        signals = embed.signal_rows(numpy.where(is_whole, WHOLE_MASK, ENDING_MASK))
        rows = numpy.column_stack([batch.rows, signals])
        rows[numpy.column_stack([is_lost, ~is_masked])] = NO_ROW
        return rows, numpy.flatnonzero(is_masked), numpy.flatnonzero(is_whole)

    def learn(self, batch: TextBatch) -> float:
        """Adds to the gradients, and gives the loss."""
        (_, ending_head, start_head, *next_heads), encoder = self.children, self.encoder
        rows, masked, whole = self._masked(batch)
        X, backprop_embed = encoder.embed.embed_rows(rows)
        sequences, outputs, steps = Sequences(batch.lengths), [], []
        for lstm in encoder.lstms:
            X, backprop = lstm.forward((X, sequences), True)
            outputs.append(X)
            steps.append(backprop)
        d_first, half = numpy.empty_like(X), X.shape[1] // 2
        classes = numpy.where(batch.endings > COMMON_WORDS + NEXT_ENDINGS, 0, batch.endings)
        ends = numpy.cumsum(batch.lengths)

        def learn_side(
            side: int, head: Dense, words: ndarray, gold: ndarray
        ) -> tuple[float, ndarray]:
            following, own = (
                numpy.roll(classes, 1 if side else -1),
                slice(side * half, (side + 1) * half),
            )
            following[ends - batch.lengths if side else ends - 1] = -1
            next_loss, d_first[:, own] = _classify(next_heads[side], outputs[0][:, own], following)
            loss, d_words = _classify(head, X[words], gold[words])
            return next_loss + loss, d_words

        (first_loss, d_masked), (second_loss, d_whole) = both(
            partial(learn_side, 0, ending_head, masked, batch.endings),
            partial(learn_side, 1, start_head, whole, batch.starts),
        )
        dX = numpy.zeros_like(X)
        dX[masked] = d_masked
        dX[whole] += d_whole
        for backprop in reversed(steps[1:]):
            dX = backprop(dX)
        backprop_embed(steps[0](dX + d_first))
        return first_loss + second_loss

    def forward(self, docs: Sequence[Sequence[object]], is_train: bool) -> tuple[float, Callable]:
        """For `spacy pretrain`: it gives the loss, and has by then added to the gradients."""
        batch = self.batch([[str(token) for token in doc if str(token).strip()] for doc in docs])
        return self.learn(batch) if is_train and batch.lengths else 0.0, lambda gradient: None


def _classify(head: Dense, X: ndarray, gold: ndarray) -> tuple[float, ndarray]:
    scores, backprop = head.forward(X, True)
    return cross_entropy(scores, numpy.ascontiguousarray(gold)), backprop(scores)


def _target_keys(forms: list[str]) -> ndarray:
    """For each form, the keys of itself, its start and its ending."""
    lengths = (numpy.array([n], dtype=numpy.intc) for n in (START_LENGTH, ENDING_LENGTH))
    return subword_keys(forms, *lengths)[:, [0, 2, 3]]
