"""The BiLSTM encoder. It starts afresh at each preset sentence start."""

from collections.abc import Callable
from typing import Any

import numpy
from numpy import ndarray
from spacy.tokens import Doc
from thinc.api import Model, to_numpy
from thinc.types import Floats2d

from ...errors import InputError
from ...pipeline.docs.arrays import group_by_size, split_rows
from ...text.spelling import Spelling, restore_spelling
from ..layers.layer import Layer
from ..words import Words
from .cache import GateCache
from .embed import SubwordEmbedding
from .lstm import BiLSTM
from .recurrence import Sequences

# A longer run of words is encoded in windows, which see this much more on each side.
WINDOW, OVERLAP = 256, 24
ROWS_AT_ONCE = 4096


def build_encoder(
    embed: Model[list[Doc], list[Floats2d]], width: int, depth: int
) -> Model[list[Doc], list[Floats2d]]:
    """`width` is that of the output: half of it runs each way."""
    if width < 2 or width % 2 or depth < 1:
        raise InputError("The encoder needs an even width, and a depth of at least 1.")
    return Encoder(embed, width, depth)


class Encoder(Layer):
    """A parser gives it Words, through `encode`. As any other component's model it takes Docs."""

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
        return self.layers[0]

    @property
    def lstms(self) -> list[Any]:
        return self.layers[1:]

    @property
    def spelling(self) -> Spelling:
        """How it reads Docs. A parser that listens to it sets this."""
        return self.derive("spelling", lambda: restore_spelling(self.attrs["spelling"]))

    @spelling.setter
    def spelling(self, spelling: Spelling) -> None:
        self.attrs["spelling"] = spelling.state()
        self.invalidate()

    def from_dict(self, msg: dict) -> Any:
        self.invalidate()
        return super().from_dict(msg)

    def named_layers(self) -> dict[str, Model]:
        return {"embed": self.embed} | {f"lstm{i}": lstm for i, lstm in enumerate(self.lstms)}

    def allocate(self, X: list[Doc] | None = None, Y: Any = None) -> None:
        self.embed.initialize(X=X)
        n_in = self.embed.get_dim("nO")
        for lstm in self.lstms:
            lstm.start(n_in, self.get_dim("nO"))
            n_in = self.get_dim("nO")

    def forward(self, docs: list[Doc], is_train: bool) -> tuple[list[Any], Callable]:
        words = Words(docs, self.spelling)
        if not len(words):
            return [self.ops.alloc2f(len(doc), self.get_dim("nO")) for doc in docs], lambda dYs: []
        if is_train and isinstance(self.embed, SubwordEmbedding):
            self.embed.prepare_update(words)
        Y, backprop_words = self.encode(words, is_train)

        def backprop(dYs: list[Any]) -> list[Doc]:
            backprop_words(words.select(numpy.concatenate([to_numpy(dY) for dY in dYs])))
            return []

        return split_rows(self.ops.asarray(words.spread(Y)), docs), backprop

    def encode(self, words: Words, is_train: bool) -> tuple[ndarray, Callable[[ndarray], Any]]:
        """Shape (words, width)."""
        if not is_train:
            return self._predict(words), lambda dY: None
        X, backprop_embed = self._embed(words, is_train)
        sequences, steps = Sequences(words.runs()), []
        for lstm in self.lstms:
            mask = self.dropout_mask(X.shape)
            X, backprop_lstm = lstm((X * mask, sequences), is_train)
            steps.append((mask, backprop_lstm))

        def backprop(dX: ndarray) -> None:
            for mask, backprop_lstm in reversed(steps):
                dX = backprop_lstm(dX) * mask
            backprop_embed(dX)

        return X, backprop

    def _embed(self, words: Words, is_train: bool) -> tuple[ndarray, Callable]:
        embed = self.embed
        if isinstance(embed, SubwordEmbedding):
            return embed.embed(words, is_train)
        outputs, backprop = embed(words.docs, is_train)
        X = words.select(numpy.concatenate([to_numpy(rows) for rows in outputs]))
        return X, lambda dX: backprop(split_rows(embed.ops.asarray(words.spread(dX)), words.docs))

    def _predict(self, words: Words) -> ndarray:
        embed, first = self.embed, self.lstms[0]
        if isinstance(embed, SubwordEmbedding) and embed.reads_only_text:
            table, places = GateCache.of(embed, first).look_up(words.forms, embed, first)
            X = places[words.types]
        else:
            table, X = None, self._embed(words, False)[0]

        def run(X: ndarray, lengths: list[int]) -> ndarray:
            sequences = Sequences(lengths)
            if table is None:
                X = first.predict((X, sequences))
            else:
                X = first.predict_from_gates(table, X, sequences)
            for lstm in self.lstms[1:]:
                X = lstm.predict((X, sequences))
            return X

        return _in_windows(run, X, words.runs(), self.get_dim("nO"))


def _in_windows(
    run: Callable[[ndarray, list[int]], ndarray], X: ndarray, lengths: list[int], width: int
) -> ndarray:
    if max(lengths) <= WINDOW:
        return run(X, lengths)
    windows, first = [], 0
    for length in lengths:
        end = first + length
        for start in range(first, end, WINDOW):
            stop = min(end, start + WINDOW)
            windows.append((max(first, start - OVERLAP), start, stop, min(end, stop + OVERLAP)))
        first = end
    Y = numpy.empty((len(X), width), dtype="float32")
    sizes = [right - left for left, _, _, right in windows]
    for group, _ in group_by_size(sizes, ROWS_AT_ONCE):
        rows = numpy.concatenate([X[left:right] for left, _, _, right in windows[group]])
        rows = run(rows, sizes[group])
        for left, start, stop, right in windows[group]:
            Y[start:stop] = rows[start - left : stop - left]
            rows = rows[right - left :]
    return Y
