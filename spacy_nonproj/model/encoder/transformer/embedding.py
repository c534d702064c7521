"""The layer that gives each word its vector from a transformer."""

from collections.abc import Callable
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import numpy
from numpy import ndarray

from ....errors import needs_extra
from ...kernels.rows import add_to_rows, from_bfloat16, sum_rows, to_bfloat16
from ...layers.dense import Dense
from ...layers.layer import Derived, State, uniform
from ...words import Words
from ..embed import WordEmbedding
from ..vocabulary import N_SIGNALS, NO_ROW, source_signals
from .pieces import Window

if TYPE_CHECKING:
    from .backbone import Backbone


# With a dot in their names, these learn at the optimizer's `pretrained_scale`.
FACTORS = ("adapters.down", "adapters.up")
STORED_PREFIX = "backbone."
# The mean and the spread of the transformer's vectors are taken from the first so many words.
SAMPLE_WORDS = 2000
LEAST_SPREAD = 1e-3
# While the transformer is frozen, the vectors of up to so many words are kept.
MAX_REMEMBERED = 300_000
Backprop = Callable[[ndarray], None]


def require_libraries() -> None:
    """Refuse to go on without the extra that a transformer needs."""
    if not find_spec("torch") or not find_spec("transformers"):
        raise needs_extra("A teacher", "teacher")


def backbone_class() -> "type[Backbone]":
    """Import PyTorch, which takes seconds and which other models do not need."""
    require_libraries()
    from .backbone import Backbone

    return Backbone


class TransformerEmbedding(WordEmbedding):
    """Maps Words to vectors of shape (words, width).

    vector[word] = ((transformer[word] - mean) / spread) W + b

    Training tunes the transformer through its adapters, unless that has been frozen. It also adds
    a signal to the words of other treebanks than the main one.
    """

    __slots__ = ()
    layer_names = ("projection",)

    def __init__(self, name: str, depth: int, rank: int, width: int) -> None:
        super().__init__(
            "transformer_embed",
            params=[*FACTORS, "mean", "spread", "signals"],
            settings={"depth": depth, "rank": rank, "width": width},
            has_dropout=True,
            dims={"nO": width},
            layers=[Dense()],
        )
        self.attrs.update(source=name, frozen=None, backbone=None)

    @property
    def backbone(self) -> "Backbone":
        """The transformer."""
        return self.attrs["backbone"]

    def freeze(self) -> None:
        """Stop tuning the transformer. Training is then fast, since it reads a sentence only once.

        This is not saved.
        """
        self.attrs["frozen"] = Derived()  # It holds the vectors of each window that has been read.

    def allocate(self, X: Any = None, Y: Any = None) -> None:
        backbone = backbone_class().download(self.attrs["source"], self.settings["depth"])
        self.attrs["backbone"] = backbone
        rank = self.settings["rank"]
        down = numpy.vstack([uniform((n, rank), n**-0.5) for n in backbone.adapters.inputs])
        # With `up` at 0, the transformer starts as it was pretrained.
        up = numpy.zeros((sum(backbone.adapters.outputs), rank))
        self.set_weights(**dict(zip(FACTORS, (down, up))))
        self.set_weights(mean=numpy.zeros(backbone.width), spread=numpy.ones(backbone.width))
        self.set_weights(signals=numpy.zeros((N_SIGNALS, self.get_dim("nO"))))
        self.children[0].start(backbone.width, self.settings["width"])

    def learn_vocabulary(self, words: Words) -> None:
        """Measure the vectors of a new model. A few of their items are far larger than the rest."""
        if not self.weights("mean").any():
            windows = self._windows(words)
            ends = numpy.cumsum([len(window.words) for window in windows])
            vectors = self._vectors(windows[: numpy.searchsorted(ends, SAMPLE_WORDS) + 1])
            self.set_weights(mean=vectors.mean(axis=0), spread=vectors.std(axis=0) + LEAST_SPREAD)

    def embed(self, words: Words, is_train: bool) -> tuple[ndarray, Backprop]:
        vectors, backprop_vectors = self._read(self._windows(words), is_train)
        scale = 1 / self.weights("spread")
        if is_train:
            scale = scale * self.dropout_mask(vectors.shape)
        Y, backprop_projection = self.children[0].forward(
            (vectors - self.weights("mean")) * scale, is_train
        )
        signals = numpy.full((len(Y), 1), NO_ROW, dtype=numpy.intc)
        if is_train and words.sources is not None:
            signals[:, 0] = numpy.where(words.sources, source_signals(words.sources), NO_ROW)

        def backprop(dY: ndarray) -> None:
            add_to_rows(self.gradient("signals"), signals, dY)
            backprop_vectors(backprop_projection(dY) * scale)

        return Y + sum_rows(self.weights("signals"), signals), backprop

    def _windows(self, words: Words) -> list[Window]:
        """Return the windows of the words, spelled as the treebank would spell them."""
        texts = [words.forms[i] for i in words.types.tolist()]
        folds = (words.spelling.state() or {}).get("folds")
        return self.backbone.pieces.windows(texts, words.runs(), folds)

    def _factors(self) -> tuple[ndarray, ndarray]:
        return self.weights(FACTORS[0]), self.weights(FACTORS[1])

    def _vectors(self, windows: list[Window]) -> ndarray:
        self.backbone.use(self._factors(), self.derived)
        return self.backbone.vectors(windows)

    def _read(self, windows: list[Window], is_train: bool) -> tuple[ndarray, Backprop]:
        """Return the transformer's vector for each word, and its backward pass."""
        if self.attrs["frozen"]:
            return self._read_frozen(windows), lambda d_vectors: None
        if not is_train:
            return self._vectors(windows), lambda d_vectors: None
        vectors, backprop_backbone = self.backbone.begin_update(windows, self._factors())

        def backprop(d_vectors: ndarray) -> None:
            for name, gradient in zip(FACTORS, backprop_backbone(d_vectors)):
                self.gradient(name)[:] += gradient

        return vectors, backprop

    def _read_frozen(self, windows: list[Window]) -> ndarray:
        """Return the transformer's vectors, and run it only on the windows that are new."""
        known: dict[Window, ndarray] = self.attrs["frozen"].values
        new = [window for window in dict.fromkeys(windows) if window not in known]
        found = {}
        if new:
            ends = numpy.cumsum([len(window.words) for window in new])
            found = dict(zip(new, numpy.split(to_bfloat16(self._vectors(new)), ends)))
            if sum(map(len, known.values())) < MAX_REMEMBERED:
                known.update(found)
        return from_bfloat16(
            numpy.concatenate([(found if x in found else known)[x] for x in windows])
        )

    def state(self) -> State:
        plain, arrays = super().state()
        stored = {STORED_PREFIX + name: array for name, array in self.backbone.to_arrays().items()}
        return plain, arrays | stored

    def restore(self, plain: dict[str, Any], arrays: dict[str, ndarray]) -> None:
        super().restore(plain, arrays)
        stored = {
            name.removeprefix(STORED_PREFIX): array
            for name, array in arrays.items()
            if name.startswith(STORED_PREFIX)
        }
        self.attrs["backbone"] = backbone_class().from_arrays(stored)
