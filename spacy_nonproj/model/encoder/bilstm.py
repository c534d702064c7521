"""The encoder: embeddings under a stack of BiLSTM layers (Kiperwasser and Goldberg, 2016)."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy
from numpy import ndarray
from thinc.api import Model

from ...text.spelling import Spelling, restore_spelling
from ..batch import group_by_size
from ..layers.layer import Layer
from ..words import Words
from .cache import GateCache
from .embed import WordEmbedding
from .lstm import BiLSTM
from .recurrence import Sequences

# A longer run of words is encoded in windows, which see this much more on each side. Windows can be
# stepped side by side, which is faster than one long sequence.
WINDOW = 256
OVERLAP = 24
# Windows are encoded in groups of about so many words, which bounds the memory.
ROWS_AT_ONCE = 4096
Backprop = Callable[[ndarray], Any]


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

    def _predict(self, words: Words) -> ndarray:
        first, *others = self.lstms
        # With the cache, a word's input is its row in the table of gates. Else it is its vector.
        table = None
        if self.has_own_embedding and self.embed.reads_only_text:
            table, places = GateCache.of(self.embed, first).look_up(words.forms, self.embed, first)
            inputs = places[words.types]
        else:
            inputs = self.embed_words(words, False)[0]

        def run(X: ndarray, lengths: list[int]) -> ndarray:
            sequences = Sequences(lengths)
            if table is None:
                X = first.predict((X, sequences))
            else:
                X = first.predict_from_gates(table, X, sequences)
            for lstm in others:
                X = lstm.predict((X, sequences))
            return X

        lengths = words.runs()
        if max(lengths) <= WINDOW:
            return run(inputs, lengths)
        return _in_windows(run, inputs, lengths, self.get_dim("nO"))


class _Window(NamedTuple):
    """The words from `start` to `stop` are encoded with those from `left` to `right` in view."""

    left: int
    start: int
    stop: int
    right: int


def _in_windows(
    run: Callable[[ndarray, list[int]], ndarray], X: ndarray, lengths: list[int], width: int
) -> ndarray:
    """Return about what `run(X, lengths)` would, with long sequences cut into windows."""
    windows = []
    first = 0
    for length in lengths:
        end = first + length
        for start in range(first, end, WINDOW):
            stop = min(end, start + WINDOW)
            left = max(first, start - OVERLAP)
            windows.append(_Window(left, start, stop, min(end, stop + OVERLAP)))
        first = end
    Y = numpy.empty((len(X), width), dtype="float32")
    sizes = [window.right - window.left for window in windows]
    for group, _ in group_by_size(sizes, ROWS_AT_ONCE):
        rows = numpy.concatenate([X[window.left : window.right] for window in windows[group]])
        rows = run(rows, sizes[group])
        for left, start, stop, right in windows[group]:
            Y[start:stop] = rows[start - left : stop - left]
            rows = rows[right - left :]
    return Y
