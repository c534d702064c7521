"""The parser's layers: an encoder, and the scorers and heads that read its output."""

from collections.abc import Callable
from typing import Any

import numpy
from numpy import ndarray
from thinc.api import Model

from ..errors import InputError
from ..syntax.systems.system import System
from .encoder.bilstm import Encoder
from .encoder.transformer.embedding import TransformerEmbedding
from .layers.layer import Layer
from .scorers.scorer_layer import ScorerInput, TransitionScorer
from .scorers.symbolic import WordAttributes
from .tasks import TASKS
from .tasks.heads import Head
from .words import Words

Backprop = Callable[[ndarray], Any]


class Network(Layer):
    """Holds the parser's layers by name. `encode` runs the encoder, and `part` gives the others.

    The parts are `tok2vec`, `scorer`, `arc_scorer`, and a head under each name in TASKS. Only the
    first two are always there. The word tasks that are not arguments come with the tag head.

    The part `beside` is a whole second Network. `ensemble.py` says how the two parse together.
    """

    __slots__ = ()

    def __init__(
        self,
        tok2vec: Model | None,
        scorer: Model,
        arc_scorer: Model | None,
        tag_head: Model | None,
        boundary_head: Model | None,
        beside: Model | None = None,
    ) -> None:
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
        if beside is not None:
            parts["beside"] = beside
        layers = [layer for layer in parts.values() if layer is not None]
        super().__init__("parser", layers=layers, refs=parts, has_dropout=True, ops=None)
        if beside is not None:
            self._check_members()

    def _check_members(self) -> None:
        """Refuse a pair of networks whose scores cannot be averaged."""
        first, beside = self.members
        are_ours = all(
            isinstance(member, Network)
            and isinstance(member.part("tok2vec"), Encoder)
            and member.has_own_encoder
            and (member.has_transformer or member.part("tok2vec").embed.reads_only_text)
            for member in self.members
        )
        if not are_ours or first.named_layers().keys() - {"beside"} != beside.named_layers().keys():
            raise InputError(
                "A model and the one `beside` it must have the same parts, and each a "
                "BiLSTMEncoder.v1 on embeddings of ours that read only the text."
            )

    @property
    def members(self) -> list["Network"]:
        """This network, and then the one beside it if there is one."""
        beside = self.part("beside")
        return [self] if beside is None else [self, beside]

    @property
    def learners(self) -> list["Network"]:
        """The members that training changes."""
        return [self] if self.attrs.get("is_beside_frozen") else self.members

    def freeze_beside(self) -> None:
        """Keep the network beside this one from learning. This is not saved."""
        self.attrs["is_beside_frozen"] = True

    def part(self, name: str) -> Any:
        """Return the layer of this name, or None if the network has none."""
        return self._refs.get(name)

    def named_layers(self) -> dict[str, Model]:
        return {name: self.get_ref(name) for name in self.ref_names if self.has_ref(name)}

    @property
    def has_own_encoder(self) -> bool:
        """Whether the encoder is one of ours, from its embeddings up."""
        encoder = self.part("tok2vec")
        if isinstance(encoder, Encoder):
            return encoder.has_own_embedding
        return isinstance(encoder, WordAttributes)

    @property
    def has_transformer(self) -> bool:
        """Whether its encoder reads a transformer through a layer of ours, as a teacher's does."""
        encoder = self.part("tok2vec")
        return isinstance(encoder, Encoder) and isinstance(encoder.embed, TransformerEmbedding)

    @property
    def reads_any_words(self) -> bool:
        """Whether training may change the words that its encoder reads, and where their runs end.

        An encoder that is not ours reads Docs, and a transformer's vectors are kept by passage.
        """
        return self.has_own_encoder and not self.has_transformer

    @property
    def learns_new_boundaries(self) -> bool:
        """Whether training makes up sentence boundaries for it, beyond those of the corpus."""
        return self.part("boundary_head") is not None and self.reads_any_words

    @property
    def reads_contractions(self) -> bool:
        """Whether the encoder can give a vector for each word of a contraction."""
        return True

    @property
    def attributes_read(self) -> list[str]:
        layers = (node for node in self.part("tok2vec").walk() if isinstance(node, Layer))
        return [name for layer in layers for name in layer.attributes_read]

    def start(self, words: Words, system: System, n_labels: int) -> None:
        """Give the encoder and the scorers random weights, and leave the heads with none.

        The sizes depend on the system and the labels, which thinc's `initialize` cannot pass.
        """
        self.start_encoder(words)
        rows = numpy.zeros((1, self.width(words)), dtype="float32")
        for name, layer in self.named_layers().items():
            if isinstance(layer, Head):
                layer.clear()
            elif isinstance(layer, Network):
                layer.start(words, system, n_labels)
            elif name != "tok2vec":
                layer.initialize(X=ScorerInput(rows, system, n_labels, False))

    def start_encoder(self, words: Words) -> None:
        """Give the encoder random weights. `words` is a sample of its input."""
        self.part("tok2vec").initialize()

    def width(self, words: Words) -> int:
        """Return the width of the encoder's output. `words` is a sample of its input."""
        return self.part("tok2vec").get_dim("nO")

    def prepare_update(self, words: Words) -> None:
        """Before a training step, let our own embeddings take in the features that are new."""
        encoder = self.part("tok2vec")
        if isinstance(encoder, Encoder) and encoder.has_own_embedding:
            encoder.embed.prepare_update(words)

    def encode(self, words: Words, is_train: bool) -> tuple[ndarray, Backprop]:
        """Return the encoder's rows, of shape (words, width), and their backward pass."""
        rows, backprop = self.run_encoder(words, is_train)
        if not is_train or isinstance(self.part("tok2vec"), WordAttributes):
            return rows, backprop
        mask = self.dropout_mask(rows.shape)
        return rows * mask, lambda d_rows: backprop(d_rows * mask)

    def rows_for_parsing(self, words: Words) -> ndarray:
        """Return the rows of each member's encoder, side by side."""
        rows = self.run_encoder(words, is_train=False)[0]
        beside = self.part("beside")
        return rows if beside is None else numpy.hstack([rows, beside.rows_for_parsing(words)])

    def run_encoder(self, words: Words, is_train: bool) -> tuple[ndarray, Backprop]:
        """Return the same as `encode`, without dropout on the output."""
        return self.part("tok2vec").encode(words, is_train)
