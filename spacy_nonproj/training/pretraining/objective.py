"""What the encoder learns from raw text.

Some words lose their ending, or all of themselves, and the top layer must tell what it was. To do
that it must find the word that this one agrees with, which is what a crossing arc needs. That is a
masked language model (Devlin and others, 2019), over classes of words. Each direction of the first
layer also predicts the class of the next word, as in ELMo (Peters and others, 2018).
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy
from numpy import ndarray

from ...model.batch import group_by_size, number_texts
from ...model.encoder.bilstm import Encoder
from ...model.encoder.features import Features
from ...model.encoder.recurrence import Sequences
from ...model.encoder.vocabulary import ENDING_MASK, NO_ROW, WHOLE_MASK
from ...model.layers.dense import Dense
from ...model.layers.layer import Layer
from ...model.layers.threads import both, random_generator
from ...model.tasks.fields import cross_entropy
from ...text.hashing.index import Index
from ...text.spelling import Spelling

# The shares of the words that are masked whole, and that lose their ending if they have a stem too.
WHOLE_SHARE = 0.10
ENDING_SHARE = 0.18
# What is predicted of a word: itself, its first letters, and its last letters.
ENDING_LENGTH = 3
START_LENGTH = 4
TARGETS = Features(prefixes=[START_LENGTH], suffixes=[ENDING_LENGTH], attrs=[])
WORD, START, ENDING = range(3)
# The numbers of classes. A word's class is itself if it is among the commonest, or else its ending.
# Class 0 is for all the rest. The next word has fewer endings, since every word pays for those.
COMMON_WORDS = 300
ENDINGS = 700
NEXT_ENDINGS = 200
STARTS = 1000
UNKNOWN_CLASS = -1
# Counting keeps this many times the features that it needs, and so many targets, which keeps its
# memory flat.
SPARE_FEATURES = 6
TARGETS_COUNTED = 100_000
# Of the table of embeddings, so much is left for features that only the treebanks have.
FREE_SHARE = 1 / 6
HEAD_GAIN = 0.5
Sentences = Sequence[Sequence[str]]


class TextBatch(NamedTuple):
    """Sentences of raw text, ready to learn from. The arrays have a row for each word.

    rows: the rows of its features in the embeddings, in shape (words, columns).
    n_letters: its length.
    endings: its class as a common word or an ending.
    starts: the class of its first letters.
    lengths: the number of words in each sentence.
    """

    rows: ndarray
    n_letters: ndarray
    endings: ndarray
    starts: ndarray
    lengths: list[int]

    def take(self, words: slice | ndarray, lengths: list[int]) -> "TextBatch":
        """Return a batch of some of the words, in sentences of these lengths."""
        return TextBatch(
            self.rows[words],
            self.n_letters[words],
            self.endings[words],
            self.starts[words],
            lengths,
        )

    def split(self, size: int) -> Iterable["TextBatch"]:
        """Yield batches of whole sentences, each of just over `size` words."""
        for sentences, words in group_by_size(self.lengths, size):
            yield self.take(words, self.lengths[sentences])


class _KeyCounts:
    """The commonest `limit` keys so far, commonest first, with their counts and their columns."""

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self.keys = numpy.zeros(0, dtype="uint64")
        self.counts: ndarray = numpy.zeros(0)
        self.columns: ndarray = numpy.zeros(0, dtype=int)

    def add(self, keys: ndarray, counts: ndarray) -> None:
        """Count the keys of some forms, in shape (forms, columns), given each form's count."""
        columns = numpy.append(self.columns, numpy.tile(numpy.arange(keys.shape[1]), len(keys)))
        weights = numpy.append(self.counts, counts.repeat(keys.shape[1]))
        joined = numpy.append(self.keys, keys)
        distinct, firsts, which = numpy.unique(joined, return_index=True, return_inverse=True)
        totals = numpy.bincount(which, weights)
        kept = numpy.argsort(-totals, kind="stable")[: self.limit]
        self.keys = distinct[kept]
        self.counts = totals[kept]
        self.columns = columns[firsts[kept]]


class Objective(Layer):
    """An encoder with four heads: for endings, for starts, and for the next word on each side."""

    __slots__ = ()

    def __init__(self, encoder: Encoder, spelling: Spelling) -> None:
        width = encoder.get_dim("nO")
        for_next_word = (width // 2, 1 + COMMON_WORDS + NEXT_ENDINGS)
        sizes = [(width, 1 + COMMON_WORDS + ENDINGS), (width, 1 + STARTS), *[for_next_word] * 2]
        heads = [Dense().start(*size, gain=HEAD_GAIN) for size in sizes]
        super().__init__("objective", layers=[encoder, *heads], refs={"tok2vec": encoder})
        self.attrs.update(spelling=spelling, classes=Index())

    @property
    def encoder(self) -> Encoder:
        """The encoder that is being trained."""
        return self.children[0]

    @property
    def heads(self) -> list[Dense]:
        """The four heads, which are thrown away afterwards."""
        return self.children[1:]

    def count(self, groups: Iterable[Sentences]) -> None:
        """Give the encoder its vocabulary, and choose the classes, from groups of sentences."""
        embed = self.encoder.embed
        n_rows = int(embed.attrs["capacity"] * (1 - FREE_SHARE)) - len(embed.vocabulary)
        features = _KeyCounts(SPARE_FEATURES * n_rows)
        targets = _KeyCounts(TARGETS_COUNTED)
        for sentences in groups:
            counted = Counter(chain.from_iterable(sentences))
            forms = [self.attrs["spelling"].read(text).form for text in counted]
            counts = numpy.fromiter(counted.values(), float)
            features.add(embed.features.form_keys(forms), counts)
            targets.add(_target_keys(forms), counts)
        embed.add_features(
            features.keys[:n_rows], features.counts[:n_rows], features.columns[:n_rows]
        )
        for column, first_class, n_classes in (
            (WORD, 1, COMMON_WORDS),
            (START, 1, STARTS),
            (ENDING, 1 + COMMON_WORDS, ENDINGS),
        ):
            commonest = targets.keys[targets.columns == column][:n_classes]
            self.attrs["classes"].number(commonest, first_class)

    def batch(self, sentences: Sentences) -> TextBatch:
        """Ready some sentences. Marks that the treebank lacks are left out, as in parsing."""
        embed = self.encoder.embed
        texts, types = number_texts(list(chain.from_iterable(sentences)))
        readings = list(map(self.attrs["spelling"].read, texts))
        is_seen = ~numpy.array([reading.is_unknown_mark for reading in readings], bool)[types]
        sentence_of = numpy.repeat(numpy.arange(len(sentences)), list(map(len, sentences)))
        lengths = numpy.bincount(sentence_of[is_seen])
        forms = [reading.form for reading in readings]
        word, start, ending = self.attrs["classes"].values(_target_keys(forms)).T
        by_type = TextBatch(
            rows=embed.vocabulary.rows(embed.features.form_keys(forms)),
            n_letters=numpy.array(list(map(len, forms))),
            endings=numpy.where(word, word, ending),
            starts=start,
            lengths=[],
        )
        return by_type.take(types[is_seen], lengths[lengths > 0].tolist())

    def _mask(self, batch: TextBatch) -> tuple[ndarray, ndarray, ndarray]:
        """Draw the words to mask, and take from them the features that would give them away.

        Returns the rows, with one more column for a mask's signal; the indices of the masked words;
        and those of the words that are masked whole.
        """
        embed = self.encoder.embed
        draws = random_generator().random(len(batch.rows))
        is_whole = draws < WHOLE_SHARE
        has_stem = batch.n_letters > ENDING_LENGTH
        is_masked = is_whole | ((draws < WHOLE_SHARE + ENDING_SHARE) & has_stem)
        # The length that a word with no ending needs, to keep each column of its features.
        needed = numpy.array(
            [
                numpy.inf,  # the form
                0,  # the shape
                *(length + ENDING_LENGTH - 1 for length in embed.features.prefixes),
                *(numpy.inf for _ in embed.features.suffixes),
            ]
        )
        is_lost = is_whole[:, None] | (is_masked[:, None] & (batch.n_letters[:, None] < needed))
        signals = embed.vocabulary.signal_rows(numpy.where(is_whole, WHOLE_MASK, ENDING_MASK))
        rows = numpy.column_stack([batch.rows, signals])
        rows[numpy.column_stack([is_lost, ~is_masked])] = NO_ROW
        return rows, numpy.flatnonzero(is_masked), numpy.flatnonzero(is_whole)

    def learn(self, batch: TextBatch) -> float:
        """Add a batch's gradients to those of the encoder and the heads, and return the loss."""
        ending_head, start_head, *next_heads = self.heads
        rows, masked, whole = self._mask(batch)
        X, backprop_embed = self.encoder.embed.embed_rows(rows)
        sequences = Sequences(batch.lengths)
        outputs = []
        backprops = []
        for lstm in self.encoder.lstms:
            X, backprop = lstm.forward((X, sequences), True)
            outputs.append(X)
            backprops.append(backprop)
        d_first_layer = numpy.empty_like(X)
        half = X.shape[1] // 2

        def learn_half(
            side: int, head: Dense, words: ndarray, gold: ndarray
        ) -> tuple[float, ndarray]:
            """Do one thread's work: the next word on one side, and one head on the masked words."""
            own = slice(side * half, (side + 1) * half)
            next_loss, d_first_layer[:, own] = _classify(
                next_heads[side], outputs[0][:, own], _next_classes(batch, is_backwards=side == 1)
            )
            loss, d_words = _classify(head, X[words], gold[words])
            return next_loss + loss, d_words

        (first_loss, d_masked), (second_loss, d_whole) = both(
            partial(learn_half, 0, ending_head, masked, batch.endings),
            partial(learn_half, 1, start_head, whole, batch.starts),
        )
        dX = numpy.zeros_like(X)
        dX[masked] = d_masked
        dX[whole] += d_whole
        for backprop in reversed(backprops[1:]):
            dX = backprop(dX)
        backprop_embed(backprops[0](dX + d_first_layer))
        return first_loss + second_loss

    def forward(self, docs: Sequence[Sequence[object]], is_train: bool) -> tuple[float, Callable]:
        """Learn from Docs for `spacy pretrain`. The output is the loss, with no backward pass."""
        batch = self.batch([[str(token) for token in doc if str(token).strip()] for doc in docs])
        return self.learn(batch) if is_train and batch.lengths else 0.0, lambda gradient: None


def _next_classes(batch: TextBatch, is_backwards: bool) -> ndarray:
    """For each word, return the class of the next one in its sentence, in one direction."""
    classes = numpy.where(batch.endings > COMMON_WORDS + NEXT_ENDINGS, 0, batch.endings)
    following = numpy.roll(classes, 1 if is_backwards else -1)
    ends = numpy.cumsum(batch.lengths)
    following[ends - batch.lengths if is_backwards else ends - 1] = UNKNOWN_CLASS
    return following


def _classify(head: Dense, X: ndarray, gold: ndarray) -> tuple[float, ndarray]:
    """Return a head's cross-entropy, and the gradient of X."""
    scores, backprop = head.forward(X, True)
    loss = cross_entropy(scores, numpy.ascontiguousarray(gold))
    # The scores have been overwritten with their gradient.
    return loss, backprop(scores)


def _target_keys(forms: list[str]) -> ndarray:
    """Return the hashes of each form's WORD, START and ENDING: all its TARGETS but the shape."""
    return numpy.delete(TARGETS.form_keys(forms), 1, axis=1)
