"""The encoder: embeddings under a stack of BiLSTM layers (Kiperwasser and Goldberg, 2016)."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy
from numpy import ndarray
from thinc.api import Model

from ...text.spelling import Spelling, restore_spelling
from ..layers.layer import Layer
from ..words import Words
from .embed import WordEmbedding
from .form_cache import FormCache
from .lstm import BiLSTM
from .recurrence import Sequences
from .stack import Stack

# A longer run of words is encoded in windows, which see this much more on each side. Windows can be
# stepped side by side, which is faster than one long sequence.
WINDOW = 256
OVERLAP = 24
Backprop = Callable[[ndarray], Any]


class CompiledEncoder(NamedTuple):
    """An encoder's LSTM layers, and a cache of their inputs if those depend on forms alone."""

    stack: Stack
    forms: FormCache | None


class Encoder(Layer):
    """Maps Words to shape (words, width). It starts afresh at each preset sentence start."""

    __slots__ = ()

    def __init__(self, embed: Model, width: int, depth: int) -> None:
        super().__init__(
            "bilstm_encoder",
            settings={"width": width, "depth": depth},
            has_dropout=True,
            dims={"nO": width},
            layers=[embed, *(BiLSTM() for _ in range(depth))],
            ops=None,  # Its output goes to layers that may be on a GPU.
        )
        self.attrs["spelling"] = None

    @property
    def embed(self) -> Any:
        """The layer of embeddings."""
        return self.layers[0]

    @property
    def lstms(self) -> list[Any]:
        """The BiLSTM layers, lowest first."""
        return self.layers[1:]

    @property
    def has_own_embedding(self) -> bool:
        """Whether the layer of embeddings is ours."""
        return isinstance(self.layers[0], WordEmbedding)

    @property
    def reads_only_forms(self) -> bool:
        """Whether a word's embedding is ours, and depends on nothing but its form."""
        return self.has_own_embedding and self.embed.reads_only_text

    @property
    def spelling(self) -> Spelling:
        """How it reads words when it is not inside a parser, which has a spelling of its own."""
        return self.derive("spelling", lambda: restore_spelling(self.attrs["spelling"]))

    @spelling.setter
    def spelling(self, spelling: Spelling) -> None:
        self.attrs["spelling"] = spelling.state()
        self.invalidate()

    def from_dict(self, msg: dict) -> Any:
        """Load as thinc does, and forget the spelling that was made from the old attrs."""
        self.invalidate()
        return super().from_dict(msg)

    def named_layers(self) -> dict[str, Model]:
        return {"embed": self.embed} | {f"lstm{i}": lstm for i, lstm in enumerate(self.lstms)}

    def allocate(self, X: Any = None, Y: Any = None) -> None:
        self.embed.initialize(X=X)
        n_in = self.embed.get_dim("nO")
        for lstm in self.lstms:
            lstm.start(n_in, self.get_dim("nO"))
            n_in = self.get_dim("nO")

    def embed_words(self, words: Words, is_train: bool) -> tuple[ndarray, Backprop]:
        """Return the input of the first BiLSTM layer, and its backward pass."""
        return self.embed.embed(words, is_train)

    def encode(self, words: Words, is_train: bool) -> tuple[ndarray, Backprop]:
        """Return the top layer's output, and its backward pass."""
        if not is_train:
            return self._predict(words), lambda dY: None
        X, backprop_embed = self.embed_words(words, is_train)
        sequences = Sequences(words.runs())
        steps = []
        for lstm in self.lstms:
            mask = self.dropout_mask(X.shape)
            X, backprop_lstm = lstm((X * mask, sequences), is_train)
            steps.append((mask, backprop_lstm))

        def backprop(dX: ndarray) -> None:
            for mask, backprop_lstm in reversed(steps):
                dX = backprop_lstm(dX) * mask
            backprop_embed(dX)

        return X, backprop

    def compiled(self) -> CompiledEncoder:
        """Return the layers as parsing runs them."""

        def compile_layers() -> CompiledEncoder:
            weights = [side for lstm in self.lstms for side in lstm.for_parsing()]
            forms = self.embed.form_cache(weights[0][0]) if self.reads_only_forms else None
            return CompiledEncoder(Stack(weights, WINDOW, OVERLAP), forms)

        return self.derive_from_all("compiled", compile_layers)

    def _predict(self, words: Words) -> ndarray:
        stack, forms = self.compiled()
        presets = words.presets.astype("int8")
        if forms:
            return stack.encode(forms.look_up(words.forms), words.types, presets)
        inputs = stack.pack(self.embed_words(words, False)[0])
        return stack.encode(inputs, numpy.arange(len(words), dtype=numpy.intc), presets)
