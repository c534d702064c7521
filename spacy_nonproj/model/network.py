"""The parser's model: an encoder, and the scorers and heads that read its output."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy
from numpy import ndarray
from spacy.tokens import Doc
from thinc.api import Model, to_numpy

from ..errors import InputError
from ..pipeline.docs.arrays import split_rows
from ..pipeline.examples import ATTRIBUTES
from ..syntax.systems.system import System
from .encoder.bilstm import Encoder
from .encoder.embed import AS_WRITTEN, SubwordEmbedding
from .layers.layer import Layer
from .scorers.attributes import WordAttributes
from .scorers.scorer_layer import ScorerInput, TransitionScorer
from .tasks import TASKS
from .tasks.heads import Head
from .words import Words

SAMPLE_DOCS = 10


def build_parser(
    tok2vec: Model | None,
    scorer: Model,
    arc_scorer: Model | None = None,
    tag_head: Model | None = None,
    boundary_head: Model | None = None,
) -> Model:
    """The word tasks that are not arguments come with the tag head."""
    if not isinstance(scorer, TransitionScorer):
        raise InputError("The model's scorer must be one of ours, such as NeuralScorer.v1.")
    if (tok2vec is None) == (scorer.own_encoder is None):
        raise InputError("Give a neural scorer a tok2vec, and set it to null for any other.")
    if tok2vec is None and (arc_scorer or tag_head or boundary_head):
        raise InputError("With no tok2vec, set arc_scorer, tag_head and boundary_head to null.")
    parts = {
        "tok2vec": tok2vec or scorer.own_encoder,
        "scorer": scorer,
        "arc_scorer": arc_scorer,
        "tag_head": tag_head,
        "boundary_head": boundary_head,
    }
    for name, task in TASKS.items():
        parts.setdefault(name, task.build_head() if tag_head else None)
    layers = [layer for layer in parts.values() if layer is not None]
    return ParserModel("parser", layers=layers, refs=parts, has_dropout=True, ops=None)


class ParserModel(Layer):
    """Calling it gives the encoder's output for each Doc. Search calls the other parts by name."""

    __slots__ = ()

    def part(self, name: str) -> Any:
        """None if it has none."""
        return self.maybe_get_ref(name)

    def named_layers(self) -> dict[str, Model]:
        return {name: self.get_ref(name) for name in self.ref_names if self.has_ref(name)}

    @property
    def reads_words(self) -> bool:
        """Whether the encoder is wholly ours, so that it takes Words and needs no Docs."""
        encoder = self.part("tok2vec")
        is_ours = isinstance(encoder, Encoder) and isinstance(encoder.embed, SubwordEmbedding)
        return is_ours or isinstance(encoder, WordAttributes)

    @property
    def reads_only_columns(self) -> bool:
        """Whether it reads nothing of a Doc that a CoNLL file lacks."""
        is_all_ours = all(isinstance(node, Layer) for node in self.part("tok2vec").walk())
        return is_all_ours and set(self.attributes_read) <= set(ATTRIBUTES)

    @property
    def listens(self) -> bool:
        """Whether the encoder is another component's. The attr is a curated transformer's."""
        return any(
            hasattr(node, "upstream_name") or "_upstream_name" in node.attrs
            for node in self.part("tok2vec").walk()
        )

    @property
    def attributes_read(self) -> list[str]:
        layers = (node for node in self.part("tok2vec").walk() if isinstance(node, Layer))
        return [name for layer in layers for name in layer.attributes_read]

    def start(self, words: Words, system: System, n_labels: int) -> None:
        """Gives the encoder and the scorers random weights, and leaves the heads with none.

        The sizes depend on the system and the labels, which thinc's `initialize` cannot pass.
        """
        self.part("tok2vec").initialize(X=[doc for doc in words.docs if len(doc)][:SAMPLE_DOCS])
        rows = numpy.zeros((1, self.width(words)), dtype="float32")
        for name, layer in self.named_layers().items():
            if isinstance(layer, Head):
                layer.clear()
            elif name != "tok2vec":
                layer.initialize(X=ScorerInput(rows, system, n_labels, False))

    def width(self, words: Words) -> int:
        """Of the encoder's output. Some encoders only tell when they are run."""
        encoder, sample = self.part("tok2vec"), next(doc for doc in words.docs if len(doc))
        return encoder.maybe_get_dim("nO") or encoder.predict([sample])[0].shape[1]

    def forward(self, docs: list[Doc], is_train: bool) -> tuple[list[ndarray], Callable]:
        words = Words(docs, AS_WRITTEN)
        if is_train:
            self.prepare_update(words)
        rows, backprop = self.encode(words, is_train)
        outputs = split_rows(words.spread(rows), docs)
        return outputs, lambda dYs: backprop(words.select(numpy.concatenate(dYs)))

    def prepare_update(self, words: Words) -> None:
        """Before `encode` in training. An encoder that is given Docs does this itself."""
        encoder = self.part("tok2vec")
        if self.reads_words and isinstance(encoder, Encoder):
            encoder.embed.prepare_update(words)

    def encode(self, words: Words, is_train: bool) -> tuple[ndarray, Callable[[ndarray], Any]]:
        """Shape (words, width)."""
        encoder = self.part("tok2vec")
        if isinstance(encoder, WordAttributes):
            return encoder.forward(words, is_train)
        if self.reads_words:
            rows, backprop = encoder.encode(words, is_train)
        else:
            rows, backprop = self._encode_docs(words, is_train)
        if not is_train:
            return rows, backprop
        mask = self.dropout_mask(rows.shape)
        return rows * mask, lambda d_rows: backprop(d_rows * mask)

    def _encode_docs(self, words: Words, is_train: bool) -> tuple[ndarray, Callable]:
        # A listener must be given the very Docs that its component saw.
        encoder, listens = self.part("tok2vec"), self.listens
        docs = list(words.docs) if listens else words.as_docs()
        outputs, backprop_docs = encoder(docs, is_train)
        rows = numpy.concatenate([to_numpy(output) for output in outputs if len(output)])

        def backprop(d_rows: ndarray) -> Any:
            d_rows = words.spread(d_rows) if listens else d_rows
            return backprop_docs(split_rows(encoder.ops.asarray(d_rows), docs))

        return words.select(rows) if listens else rows, backprop


def embeddings_in(model: Model) -> Iterator[SubwordEmbedding]:
    return (node for node in model.walk() if isinstance(node, SubwordEmbedding))
