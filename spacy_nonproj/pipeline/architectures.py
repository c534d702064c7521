"""Our layers as spaCy's config makes them: with the ways in which they meet Docs.

The layers in `model` take Words. spaCy calls a model on Docs, and layers that are not ours read
Docs too. These subclasses add both, so that our layers and others can be stacked in any order.
"""

import os
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from threading import Lock
from typing import Any, cast

import numpy
from numpy import ndarray
from spacy.attrs import IDS
from spacy.ml.staticvectors import StaticVectors
from spacy.tokens import Doc
from thinc.api import Model, to_numpy
from thinc.types import Floats2d, Ragged

from ..errors import InputError, check_range
from ..formats.conll.tag_columns import TAG_ATTRIBUTES
from ..model.encoder.bilstm import Encoder
from ..model.encoder.embed import SubwordEmbedding
from ..model.encoder.features import Features
from ..model.encoder.transformer.embedding import TransformerEmbedding, require_libraries
from ..model.layers.layer import Layer
from ..model.network import Network
from ..model.storage.upgrades import accept_format_1
from ..model.words import Words
from ..text.spelling import Spelling
from .docs.arrays import split_rows
from .docs.doc_batch import DocBatch
from .docs.word_docs import docs_of_words

# An encoder that is not ours infers its sizes from so many Docs, as spaCy's components let it.
SAMPLE_DOCS = 10
AS_WRITTEN = Spelling()


def build_parser(
    tok2vec: Model | None,
    scorer: Model,
    arc_scorer: Model | None = None,
    tag_head: Model | None = None,
    boundary_head: Model | None = None,
    beside: Model | None = None,
) -> Model:
    """Join the parts of the parser's model. With a symbolic scorer, all the others are null.

    tok2vec: the encoder: ours, or any of spaCy's.
    scorer: the scorer of moves and labels: neural, linear or memory-based.
    arc_scorer: scores each word's possible heads, to guide the beam.
    tag_head: predicts parts of speech and features. Lemmas and XPOS come with it.
    boundary_head: predicts where sentences start.
    beside: a second `spacy_nonproj.Parser.v1` with the same parts. The two then parse together, as
        in a teacher.
    """
    return DocNetwork(tok2vec, scorer, arc_scorer, tag_head, boundary_head, beside)


def build_encoder(
    embed: Model[list[Doc], list[Floats2d]], width: int, depth: int
) -> Model[list[Doc], list[Floats2d]]:
    """Make an encoder that reads the words in both directions with an LSTM.

    embed: the layer that gives each word its first vector.
    width: the size of a word's output vector. Half of it comes from each direction.
    depth: the number of layers.
    """
    if width < 2 or width % 2 or depth < 1:
        raise InputError("The encoder needs an even width, and a depth of at least 1.")
    return DocEncoder(embed, width, depth)


def build_subword_embed(
    width: int,
    rows: int,
    prefixes: list[int],
    suffixes: list[int],
    attrs: list[str],
    include_static_vectors: bool,
) -> Model[list[Doc], list[Floats2d]]:
    """Make a layer that embeds a word as the sum of vectors for its form, shape and affixes.

    width: the size of the vectors.
    rows: how many features get a vector. Rarer ones count as unknown.
    prefixes, suffixes: the lengths of the affixes, in characters.
    attrs: Token attributes to embed too, such as `POS`, which earlier components have set.
    include_static_vectors: whether to add the pipeline's word vectors.
    """
    features = Features(prefixes, suffixes, attrs)
    check_range("The embedding's width", width, 1)
    check_range("rows", rows, features.n_columns)
    for length in (*prefixes, *suffixes):
        check_range("The length of a prefix or suffix", length, 1)
    for name in attrs:
        if name not in IDS:
            raise InputError(f"Unknown token attribute {name!r}. Try POS, MORPH, TAG or LEMMA.")
    layers = [StaticVectors(width)] if include_static_vectors else []
    return accept_format_1(DocEmbedding(width, features, rows, layers))


def build_transformer_embed(name: str, depth: int, rank: int, width: int) -> Model:
    """Make a layer that embeds words with a transformer, as the `embed` of our BiLSTM encoder.

    name: the transformer's name on the Hugging Face Hub, or its folder.
    depth: how many of its layers to keep.
    rank: the rank of the adapters through which it is tuned.
    width: the size of a word's output vector.
    """
    require_libraries()
    check_range("The transformer's depth", depth, 1)
    check_range("rank", rank, 1)
    check_range("The embedding's width", width, 1)
    return TransformerEmbedding(name, depth, rank, width)


def _docs(words: Words) -> list[Doc]:
    """Return the Docs that the words came from. A network that `needs_docs` gets no other words."""
    return list(cast(DocBatch, words.batch).docs)


def _run_on_docs(layer: Model, docs: list[Doc], is_train: bool) -> tuple[ndarray, Callable]:
    """Run a layer that gives an array for each Doc, maybe on a GPU. Return a row for each token."""
    outputs, backprop = layer(docs, is_train)
    rows = numpy.concatenate([to_numpy(output) for output in outputs if len(output)])
    return rows, lambda d_rows: backprop(split_rows(layer.ops.asarray(d_rows), docs))


def _run_on_tokens(layer: Model, words: Words, is_train: bool) -> tuple[ndarray, Callable]:
    """Run such a layer on the Docs that the words came from. Return a row for each word."""
    rows, backprop = _run_on_docs(layer, _docs(words), is_train)
    return words.select(rows), lambda d_rows: backprop(words.spread(d_rows))


def _answer_for_docs(
    layer: Model, words: Words, rows: ndarray, backprop_rows: Callable
) -> tuple[list[Any], Callable]:
    """Turn a row for each word into what spaCy expects of a layer: an array for each Doc."""

    def backprop(d_outputs: list[Any]) -> list[Doc]:
        backprop_rows(words.select(numpy.concatenate([to_numpy(d) for d in d_outputs])))
        return []

    return split_rows(layer.ops.asarray(words.spread(rows)), _docs(words)), backprop


def _answer_for_no_words(layer: Model, docs: list[Doc]) -> tuple[list[Any], Callable]:
    return [layer.ops.alloc2f(len(doc), layer.get_dim("nO")) for doc in docs], lambda d_outputs: []


class DocNetwork(Network):
    """A Network whose encoder may be any of spaCy's. On Docs, it gives the encoder's rows."""

    __slots__ = ()

    @property
    def listens(self) -> bool:
        """Whether the encoder is another component's. The attr is a curated transformer's."""
        return any(
            hasattr(node, "upstream_name") or "_upstream_name" in node.attrs
            for node in self.part("tok2vec").walk()
        )

    @property
    def needs_docs(self) -> bool:
        """Whether it reads something of a Doc that a CoNLL file lacks."""
        is_all_ours = all(isinstance(node, Layer) for node in self.part("tok2vec").walk())
        return not (is_all_ours and set(self.attributes_read) <= set(TAG_ATTRIBUTES))

    @property
    def reads_contractions(self) -> bool:
        # The rows of a shared encoder are for whole tokens.
        return self.has_own_encoder or not self.listens

    def start_encoder(self, words: Words) -> None:
        self.part("tok2vec").initialize(X=[doc for doc in _docs(words) if len(doc)][:SAMPLE_DOCS])

    def width(self, words: Words) -> int:
        encoder = self.part("tok2vec")
        if encoder.has_dim("nO"):
            return encoder.get_dim("nO")
        # Some encoders only tell when they are run.
        return encoder.predict([next(doc for doc in _docs(words) if len(doc))])[0].shape[1]

    def run_encoder(self, words: Words, is_train: bool) -> tuple[ndarray, Callable]:
        with self._encoder_lock():
            if self.has_own_encoder:
                return super().run_encoder(words, is_train)
            if self.listens:  # A listener must be given the very Docs that its component saw.
                return _run_on_tokens(self.part("tok2vec"), words, is_train)
            return _run_on_docs(self.part("tok2vec"), docs_of_words(_docs(words), words), is_train)

    def _encoder_lock(self) -> AbstractContextManager[Any]:
        """Return what makes threads take turns, unless the encoder is wholly ours and so is safe.

        A transformer, for one, turns its dropout back on when any call ends. Each process has its
        own lock, because a forked one would wait for ever on a lock that was held at the fork.
        """
        if self.has_own_encoder and not self._embeds_with_other_layers:
            return nullcontext()
        return self.derive(f"lock of process {os.getpid()}", Lock)

    @property
    def _embeds_with_other_layers(self) -> bool:
        """Whether our embeddings read static vectors or a transformer."""
        encoder = self.part("tok2vec")
        return isinstance(encoder, Encoder) and bool(encoder.embed.layers)

    def forward(self, docs: list[Doc], is_train: bool) -> tuple[list[Any], Callable]:
        words = Words(DocBatch(docs), AS_WRITTEN)
        if is_train:
            self.prepare_update(words)
        return _answer_for_docs(self, words, *self.encode(words, is_train))


class DocEncoder(Encoder):
    """An Encoder that can be any component's model, and whose embeddings may be any of spaCy's."""

    __slots__ = ()

    def embed_words(self, words: Words, is_train: bool) -> tuple[ndarray, Callable]:
        if self.has_own_embedding:
            return super().embed_words(words, is_train)
        return _run_on_tokens(self.embed, words, is_train)

    def forward(self, docs: list[Doc], is_train: bool) -> tuple[list[Any], Callable]:
        words = Words(DocBatch(docs), self.spelling)
        if not len(words):
            return _answer_for_no_words(self, docs)
        if is_train and self.has_own_embedding:
            self.embed.prepare_update(words)
        return _answer_for_docs(self, words, *self.encode(words, is_train))


class DocEmbedding(SubwordEmbedding):
    """A SubwordEmbedding that can lie under any encoder, and can add the Docs' static vectors."""

    __slots__ = ()
    layer_names = ("static_vectors",)

    def allocate(self, X: Any = None, Y: Any = None) -> None:
        super().allocate()
        for layer in self.layers:
            layer.initialize(X=X)

    def embed(self, words: Words, is_train: bool) -> tuple[ndarray, Callable]:
        Y, backprop_features = super().embed(words, is_train)
        if not self.layers:
            return Y, backprop_features
        (static,) = self.layers
        vectors, backprop_vectors = static(_docs(words), is_train)
        Y += words.select(to_numpy(vectors.dataXd))

        def backprop(dY: ndarray) -> None:
            backprop_features(dY)
            backprop_vectors(Ragged(static.ops.asarray(words.spread(dY)), vectors.lengths))

        return Y, backprop

    def forward(self, docs: list[Doc], is_train: bool) -> tuple[list[Any], Callable]:
        """Give a vector for every token, whitespace too, as an encoder that is not ours expects."""
        batch = DocBatch(docs)
        words = Words(batch, AS_WRITTEN, shown=numpy.ones(len(batch), dtype=bool))
        if not len(words):
            return _answer_for_no_words(self, docs)
        if is_train:
            self.prepare_update(words)
        return _answer_for_docs(self, words, *self.embed(words, is_train))
