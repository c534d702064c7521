"""The table of embeddings. A word's vector is the sum of the rows of its features."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy
from numpy import ndarray
from thinc.api import Model

from ..kernels.matrix import PackedMatrix
from ..kernels.rows import add_to_rows, from_bfloat16, sum_rows, to_bfloat16
from ..layers.layer import Layer, State, uniform
from ..words import Words
from .features import Features
from .form_cache import FormCache
from .vocabulary import NO_ROW, FeatureVocabulary, source_signals

# New weights are drawn from this far on each side of 0.
INITIAL_RANGE = 0.2
# The vectors of so many forms are kept, which covers nearly all the words of any text.
CACHED_FORMS = 50_000
Backprop = Callable[[ndarray], None]


class _TrainingSet:
    """Holds the words that a model was initialized on, until its first update. Never saved."""

    words: Words | None = None

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return _TrainingSet, ()


class WordEmbedding(Layer):
    """A layer of embeddings that is ours, and so reads Words and not Docs."""

    __slots__ = ()

    @property
    def reads_only_text(self) -> bool:
        """Whether a word's vector depends on its form alone."""
        return False

    def learn_vocabulary(self, words: Words) -> None:
        """Look at a whole training set before training."""
        raise NotImplementedError

    def prepare_update(self, words: Words) -> None:
        """Look at the words of a training step before it is taken."""

    def embed(self, words: Words, is_train: bool) -> tuple[ndarray, Backprop]:
        """Return the words' vectors, of shape (words, width), and their backward pass."""
        raise NotImplementedError


class SubwordEmbedding(WordEmbedding):
    """Maps Words to vectors of shape (words, width).

    vector[word] = sum of E[row] for the rows of the word's Features

    The weights E have a row for each feature in the FeatureVocabulary. In training they also have
    free rows, up to `capacity`, for features that are yet to be met.
    """

    __slots__ = ()

    def __init__(
        self, width: int, features: Features, capacity: int, layers: Sequence[Model] = ()
    ) -> None:
        super().__init__(
            "subword_embed",
            params=["E"],
            settings={"width": width, **features._asdict()},
            dims={"nO": width},
            layers=list(layers),
        )
        self.attrs["capacity"] = capacity
        self.attrs["vocabulary"] = FeatureVocabulary.empty(features.n_columns)
        self.attrs["training_set"] = _TrainingSet()

    @property
    def features(self) -> Features:
        """The features that each word has."""
        return Features(*map(self.settings.__getitem__, Features._fields))

    @property
    def vocabulary(self) -> FeatureVocabulary:
        """The features that have a row."""
        return self.attrs["vocabulary"]

    @property
    def attributes_read(self) -> Sequence[str]:
        return self.settings["attrs"]

    @property
    def reads_only_text(self) -> bool:
        return not self.settings["attrs"] and not self.layers

    def allocate(self, X: Any = None, Y: Any = None) -> None:
        capacity = self.attrs["capacity"]
        vocabulary = FeatureVocabulary.empty(self.features.n_columns)
        vocabulary.add_signals(capacity)
        table = uniform((capacity, self.get_dim("nO")), INITIAL_RANGE)
        # A signal starts at 0, so that at first it changes nothing.
        table[vocabulary.n_columns : len(vocabulary)] = 0
        self.attrs["vocabulary"] = vocabulary
        self.set_weights(E=table)

    def learn_vocabulary(self, words: Words) -> None:
        """Count a whole training set before training, so that rows go to the commonest features."""
        self.attrs["training_set"].words = words
        self._count(words)

    def prepare_update(self, words: Words) -> None:
        """Before a training step, count its words if they are new, as they are in a stream."""
        self._make_room()
        training_set = self.attrs["training_set"]
        if training_set.words is not None:  # spaCy's `init_tok2vec` may have replaced the counts
            self._count(training_set.words)
            training_set.words = None
        if words.sources is None:
            self._count(words)

    def _count(self, words: Words) -> None:
        keys = self.vocabulary.uncounted(self.features.word_keys(words), words.passage_edges())
        if len(keys):
            distinct, firsts, counts = numpy.unique(keys, return_index=True, return_counts=True)
            self.add_features(distinct, counts, firsts % keys.shape[1])

    def count_forms(self, forms: list[str], counts: ndarray) -> None:
        """Count the features of some forms, each of which was seen `counts` times."""
        keys = self.features.form_keys(forms)
        distinct, firsts, which = numpy.unique(keys.ravel(), return_index=True, return_inverse=True)
        totals = numpy.bincount(which, counts.repeat(keys.shape[1]))
        self.add_features(distinct, totals, firsts % keys.shape[1])

    def add_features(self, keys: ndarray, counts: ndarray, columns: ndarray) -> None:
        """Add to the counts of distinct features, and give rows to those that are new.

        In a trained model, a new row starts as that of an unknown feature of the same column.
        """
        self._make_room()
        first = len(self.vocabulary)
        table = self.get_param("E")
        is_trained = self.vocabulary.counts.any()
        new = self.vocabulary.add(keys, counts, len(table))
        if is_trained:
            table[first : first + len(new)] = table[columns[new]]

    def _make_room(self) -> None:
        """Bring back the free rows, which are not stored, before an optimizer sees the table."""
        if (lacking := self.attrs["capacity"] - len(self.weights("E"))) > 0:
            self.set_weights(E=numpy.pad(self.weights("E"), ((0, lacking), (0, 0))))

    def embed(self, words: Words, is_train: bool) -> tuple[ndarray, Backprop]:
        vocabulary = self.vocabulary
        rows = vocabulary.rows(self.features.word_keys(words))
        if not is_train:
            # The weights are rounded as they are stored, so that saving changes no parse.
            return sum_rows(self.weights("E"), rows, as_bfloat16=True), lambda dY: None
        if words.has_dropout:
            is_dropped = self.features.choose_dropped(vocabulary.counts[rows])
            rows = numpy.where(is_dropped, vocabulary.unknown_rows(), rows)
        if words.sources is not None:
            signals = vocabulary.signal_rows(source_signals(words.sources))
            signals[words.sources == 0] = NO_ROW
            rows = numpy.column_stack([rows, signals])
        return self.embed_rows(rows)

    def form_cache(self, W: PackedMatrix) -> FormCache:
        """Return a new cache of vectors, packed for W. The layer must read only text."""
        prefixes, suffixes, _ = self.features
        table = self.weights("E")
        index = self.vocabulary.index
        return FormCache(table, index, prefixes, suffixes, W, CACHED_FORMS)

    def embed_rows(self, rows: ndarray) -> tuple[ndarray, Backprop]:
        """Return vectors for training, from row numbers of shape (words, any number)."""

        def backprop(dY: ndarray) -> None:
            gradient, touched = self.table_gradient("E")
            add_to_rows(gradient, rows, dY)
            touched[rows[rows != NO_ROW]] = True

        return sum_rows(self.weights("E"), rows), backprop

    def state(self) -> State:
        table = self.weights("E")[: len(self.vocabulary)]
        return {}, {"E": to_bfloat16(table)} | self.vocabulary.arrays()

    def restore(self, plain: dict[str, Any], arrays: dict[str, ndarray]) -> None:
        self.set_param("E", from_bfloat16(arrays.pop("E")))
        self.attrs["vocabulary"] = FeatureVocabulary(**arrays)
