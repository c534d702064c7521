"""Each word as the sum of the embeddings of its form, its shape and its affixes."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy
from numpy import ndarray
from spacy.attrs import IDS
from spacy.ml.staticvectors import StaticVectors
from spacy.tokens import Doc
from thinc.api import Model, to_numpy
from thinc.types import Floats2d, Ragged

from ...errors import InputError, check_range
from ...pipeline.docs.arrays import split_rows, token_array
from ...text.spelling import Spelling
from ..kernels.rows import add_to_rows, from_bfloat16, sum_rows, to_bfloat16
from ..layers.layer import Layer, State, uniform
from ..layers.threads import random_generator
from ..words import Words
from .subwords import signal_key, subword_keys
from .vocabulary import FeatureVocabulary

# A feature seen c times is taken for unknown in training with probability RARITY / (RARITY + c).
RARITY = 1.0
# This share of the words loses its stem in training, so that endings learn to stand alone.
STEM_DROPOUT = 0.1
# Signals are embeddings that only training adds: two for masked words, and the rest for sources.
N_SIGNALS, FIRST_SOURCE = 10, 2
SIGNAL_KEYS = numpy.array([signal_key(number) for number in range(N_SIGNALS)], dtype="uint64")
NO_ROW = -1
AS_WRITTEN = Spelling()


def build_subword_embed(
    width: int,
    rows: int,
    prefixes: list[int],
    suffixes: list[int],
    attrs: list[str],
    include_static_vectors: bool,
) -> Model[list[Doc], list[Floats2d]]:
    """`rows` is how many features may get an embedding. `attrs` names further token attributes."""
    settings = {"width": width, "prefixes": prefixes, "suffixes": suffixes, "attrs": attrs}
    check_range("The embedding's width", width, 1)
    check_range("rows", rows, 2 + len(prefixes) + len(suffixes) + len(attrs))
    for length in (*prefixes, *suffixes):
        check_range("The length of a prefix or suffix", length, 1)
    for name in attrs:
        if name not in IDS:
            raise InputError(f"Unknown token attribute {name!r}. Try POS, MORPH, TAG or LEMMA.")
    return SubwordEmbedding(settings, rows, include_static_vectors)


class _TrainingSet:
    """The words that a model was initialized on, kept until its first update and never saved."""

    batch: Words | None = None

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return _TrainingSet, ()


class SubwordEmbedding(Layer):
    """The weights E have a row for each feature in the vocabulary, and in training free rows too.

    A word has a column of features for its form, its shape, each affix and each attribute.
    """

    __slots__ = ()
    layer_names = ("static_vectors",)

    def __init__(self, settings: dict[str, Any], capacity: int, has_static_vectors: bool) -> None:
        super().__init__(
            "subword_embed",
            params=["E"],
            settings=settings,
            dims={"nO": settings["width"]},
            layers=[StaticVectors(settings["width"])] if has_static_vectors else [],
        )
        self.attrs.update(capacity=capacity, vocabulary=FeatureVocabulary.empty(self.n_columns))
        self.attrs["training_set"] = _TrainingSet()

    @property
    def n_columns(self) -> int:
        return 2 + sum(len(self.settings[kind]) for kind in ("prefixes", "suffixes", "attrs"))

    @property
    def attributes_read(self) -> Sequence[str]:
        return self.settings["attrs"]

    @property
    def reads_only_text(self) -> bool:
        return not self.settings["attrs"] and not self.layers

    @property
    def vocabulary(self) -> FeatureVocabulary:
        if "keys" in self.attrs:  # thinc has loaded a `tok2vec` component from format 1
            arrays = self.attrs.pop("keys"), self.attrs.pop("counts")
            self.attrs["vocabulary"] = FeatureVocabulary.from_format_1(*arrays, self.n_columns)
            self.attrs["bits"] = 16
            del self.settings["rows"]
        return self.attrs["vocabulary"]

    def allocate(self, X: list[Doc] | None = None, Y: Any = None) -> None:
        capacity = self.attrs["capacity"]
        self.attrs.update(vocabulary=FeatureVocabulary.empty(self.n_columns), bits=8)
        self.set_weights(E=uniform((capacity, self.get_dim("nO")), 0.2))
        n_signals = len(self.vocabulary.add(SIGNAL_KEYS, numpy.zeros(N_SIGNALS), capacity))
        self.get_param("E")[self.n_columns : self.n_columns + n_signals] = 0
        for layer in self.layers:
            layer.initialize(X=X)

    def form_keys(self, forms: list[str]) -> ndarray:
        """Shape (forms, columns), without the columns of attributes."""
        lengths = (
            numpy.array(self.settings[kind], numpy.intc) for kind in ("prefixes", "suffixes")
        )
        return subword_keys(forms, *lengths)

    def word_keys(self, words: Words) -> ndarray:
        """Shape (words, columns)."""
        keys = self.form_keys(words.forms)[words.types]
        if attrs := self.settings["attrs"]:
            # Small values, such as those of POS, would otherwise collide from column to column.
            salt = numpy.arange(1, len(attrs) + 1, dtype="uint64") << numpy.uint64(48)
            keys = numpy.hstack([keys, words.select(token_array(words.docs, attrs)) + salt])
        return keys

    def learn_vocabulary(self, words: Words) -> None:
        """Before training, with all of its words, so that rows go to the commonest features."""
        self.attrs["training_set"].batch = words
        self.count(words)

    def count(self, words: Words) -> None:
        """Adds the features of any Docs that were not counted before."""
        keys, vocabulary = self.word_keys(words), self.vocabulary
        edges = numpy.searchsorted(words.tokens, words.doc_starts)
        lengths = numpy.diff(edges)
        places = (numpy.arange(len(keys)) - edges[:-1].repeat(lengths)).astype("uint64")
        sums = numpy.append(numpy.uint64(0), numpy.cumsum(keys.sum(axis=1) * (2 * places + 1)))
        is_new = [vocabulary.is_uncounted(digest) for digest in numpy.diff(sums[edges]).tolist()]
        if any(is_new):
            keys = keys[numpy.repeat(is_new, lengths)]
            distinct, firsts, counts = numpy.unique(keys, return_index=True, return_counts=True)
            self.add_features(distinct, counts, firsts % self.n_columns)

    def add_features(self, keys: ndarray, counts: ndarray, columns: ndarray) -> None:
        """Counts distinct keys. In a trained model a new feature starts out as an unknown one."""
        self.make_room()
        first, table = len(self.vocabulary), self.get_param("E")
        is_trained = self.vocabulary.counts.any()
        new = self.vocabulary.add(keys, counts, len(table))
        if is_trained:
            table[first : first + len(new)] = table[columns[new]]

    def make_room(self) -> None:
        """Free rows are not stored. They come back before an optimizer sees the table's shape."""
        if (lacking := self.attrs["capacity"] - len(self.weights("E"))) > 0:
            self.set_weights(E=numpy.pad(self.weights("E"), ((0, lacking), (0, 0))))

    def prepare_update(self, words: Words) -> None:
        """Lets the vocabulary grow, for a model that is trained further or on a stream."""
        self.make_room()
        training_set = self.attrs["training_set"]
        if training_set.batch is not None:  # spaCy's `init_tok2vec` may have replaced the counts
            self.count(training_set.batch)
            training_set.batch = None
        if words.sources is None:
            self.count(words)

    def signal_rows(self, signals: ndarray) -> ndarray:
        rows = self.vocabulary.index.values(SIGNAL_KEYS)
        return numpy.where(rows, rows, NO_ROW).astype(numpy.intc)[signals]

    def embed_forms(self, forms: list[str]) -> ndarray:
        """Shape (forms, width), for a layer that `reads_only_text`."""
        return self._sum(self.vocabulary.rows(self.form_keys(forms)))

    def _sum(self, rows: ndarray) -> ndarray:
        # With the weights rounded as they are stored, saving changes no parse.
        return sum_rows(self.weights("E"), rows, as_bfloat16=self.bits == 8)

    def embed_rows(self, rows: ndarray) -> tuple[ndarray, Callable[[ndarray], None]]:
        """For training: from row numbers of shape (words, any) to vectors."""

        def backprop(dY: ndarray) -> None:
            gradient, touched = self.table_gradient("E")
            add_to_rows(gradient, rows, dY)
            touched[rows[rows >= 0]] = True

        return sum_rows(self.weights("E"), rows), backprop

    def embed(self, words: Words, is_train: bool) -> tuple[ndarray, Callable[[ndarray], None]]:
        """Shape (words, width)."""
        rows = self.vocabulary.rows(self.word_keys(words))
        if is_train:
            Y, backprop_rows = self.embed_rows(self._for_training(rows, words.sources))
        else:
            Y = self._sum(rows)
        static = [layer(words.docs, is_train) for layer in self.layers]
        for vectors, _ in static:
            Y += words.select(to_numpy(vectors.dataXd))

        def backprop(dY: ndarray) -> None:
            backprop_rows(dY)
            for layer, (vectors, backprop_vectors) in zip(self.layers, static):
                backprop_vectors(Ragged(layer.ops.asarray(words.spread(dY)), vectors.lengths))

        return Y, backprop

    def _for_training(self, rows: ndarray, sources: ndarray | None) -> ndarray:
        """With some features taken for unknown, and a signal on words from another treebank."""
        chance, settings = random_generator(), self.settings
        affixes = [n > 2 for n in settings["prefixes"]] + [n > 3 for n in settings["suffixes"]]
        tells_stem = [True, False, *affixes, *(False for _ in settings["attrs"])]
        dropped = chance.random(rows.shape) * (RARITY + self.vocabulary.counts[rows]) < RARITY
        dropped |= (chance.random((len(rows), 1)) < STEM_DROPOUT) & tells_stem
        rows = numpy.where(dropped, numpy.arange(rows.shape[1], dtype=numpy.intc), rows)
        if sources is None:
            return rows
        signals = self.signal_rows(FIRST_SOURCE + (sources - 1) % (N_SIGNALS - FIRST_SOURCE))
        return numpy.column_stack([rows, numpy.where(sources > 0, signals, numpy.intc(NO_ROW))])

    def forward(self, docs: list[Doc], is_train: bool) -> tuple[list[ndarray], Callable]:
        """For an encoder that is not ours. Every token gets a vector, whitespace too."""
        words = Words(docs, AS_WRITTEN, shown=numpy.ones(sum(map(len, docs)), dtype=bool))
        if not len(words):
            return [numpy.zeros((0, self.get_dim("nO")), "float32") for _ in docs], lambda dYs: []
        if is_train:
            self.prepare_update(words)
        Y, backprop = self.embed(words, is_train)
        return split_rows(Y, docs), lambda dYs: backprop(numpy.concatenate(dYs)) or []

    def state(self) -> State:
        table = self.weights("E")[: len(self.vocabulary)]
        arrays = {"E": to_bfloat16(table) if self.bits == 8 else table}
        return {"bits": self.bits}, arrays | self.vocabulary.arrays()

    def restore(self, plain: dict[str, Any], arrays: dict[str, ndarray]) -> None:
        table = arrays.pop("E")
        self.attrs.update(bits=plain["bits"], vocabulary=FeatureVocabulary(**arrays))
        self.set_param("E", from_bfloat16(table) if table.dtype == "uint16" else table.copy())
