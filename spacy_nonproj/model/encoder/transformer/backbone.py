"""The lower layers of a pretrained transformer, run by PyTorch: from windows to word vectors."""

import json
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial, reduce
from typing import Any

import numpy
import torch
import transformers
from numpy import ndarray
from thinc.api import get_torch_default_device
from tokenizers import Tokenizer
from torch import Tensor

from ....errors import InputError, first_line
from .adapters import Adapters
from .devices import Item, Result, cores_work_apart, fastest_arithmetic, on_each_core
from .pieces import Window, WindowGroup, WordPieces, group_windows

# With an arithmetic that needs few shapes, training pads windows to a multiple of so many pieces.
LENGTH_UNIT = 8
# The names of the stored arrays that are not weights.
DESCRIPTION = "description"
TOKENIZER = "tokenizer"
# The key in the description for whether the top layer is read before it is normalized.
SKIPS_NORM = "skips final norm"
# The settings that may have an item for each layer.
LAYER_LISTS = {"layer_types", "attention_window", "attn_layers"}
Factors = tuple[ndarray, ndarray]


class Backbone:
    """A transformer with its tokenizer. Its weights are rounded to bfloat16, and never change."""

    def __init__(self, model: Any, pieces: WordPieces, skips_final_norm: bool = False) -> None:
        """`model` is a `transformers.PreTrainedModel` in bfloat16."""
        self.pieces = pieces
        self.skips_final_norm = skips_final_norm
        if skips_final_norm:
            model.final_norm.register_forward_hook(lambda module, inputs, output: inputs[0])
        self.device = get_torch_default_device()
        self.arithmetic = fastest_arithmetic(self.device)
        dtype = self.arithmetic.dtype
        self.model = model.eval().requires_grad_(False)
        if getattr(model, "pooler", None) is not None:
            model.pooler = None
        # The table of pieces is most of the weights, so it stays narrow even where the rest do not.
        table = model.get_input_embeddings()
        narrow = table.weight.data
        table.weight.data = narrow[:0]
        model.to(self.device, dtype)
        table.weight.data = narrow.to(self.device)
        table.register_forward_hook(lambda module, inputs, output: output.to(dtype))
        self.adapters = Adapters(model, self.arithmetic)
        self._merged_for: object = None

    @classmethod
    def download(cls, name: str, depth: int) -> "Backbone":
        """Load the first `depth` layers of a model, by its name on the Hub or from its folder.

        It is stored, loaded again and run on a full window, so that none of that fails later.
        """
        try:
            with _quietly():
                whole = transformers.AutoConfig.from_pretrained(name, trust_remote_code=False)
                if whole.is_encoder_decoder:
                    raise ValueError("it is not an encoder, such as BERT.")
                config = _cut_config(whole.to_dict(), min(depth, whole.num_hidden_layers))
                tokenizer = transformers.AutoTokenizer.from_pretrained(
                    name, trust_remote_code=False
                )
                pieces = WordPieces(tokenizer.backend_tokenizer, tokenizer.unk_token_id or 0)
                backbone = cls.from_arrays(cls(_load_model(config, name), pieces).to_arrays())
            backbone._try_full_window()
        except Exception as error:  # The libraries have many kinds, for the network and for files.
            raise InputError(f"{name}: cannot use this transformer: {first_line(error)}") from None
        return backbone

    def _try_full_window(self) -> None:
        window = self.pieces.full_window()
        n_pieces = len(window.pieces())
        # RoBERTa counts its positions from the number of its padding.
        n_unused = getattr(getattr(self.model, "embeddings", None), "padding_idx", -1) + 1
        n_positions = getattr(self.model.config, "max_position_embeddings", math.inf) - n_unused
        if n_positions < LENGTH_UNIT * math.ceil(n_pieces / LENGTH_UNIT):
            raise ValueError(f"it has {n_positions} positions, too few for {n_pieces} pieces.")
        self.vectors([window])

    @classmethod
    def from_arrays(cls, arrays: dict[str, ndarray]) -> "Backbone":
        """Make it again from what `to_arrays` returned. That needs no network."""
        weights = dict(arrays)
        described = json.loads(weights.pop(DESCRIPTION).tobytes())
        tokenizer = Tokenizer.from_buffer(weights.pop(TOKENIZER).tobytes())
        tensors = {
            name: torch.from_numpy(array.view("int16").copy()).view(torch.bfloat16)
            for name, array in weights.items()
        }
        settings = described["config"]
        if "rope_parameters" in settings and transformers.__version__.startswith("4."):
            raise InputError("This teacher was stored by transformers 5, and needs that release.")
        with _quietly():
            config = _cut_config(settings, settings.get("num_hidden_layers"))
            model = _load_model(config, None, state_dict=tensors)
        pieces = WordPieces(tokenizer, described["unknown piece"])
        return cls(model, pieces, described.get(SKIPS_NORM, _skipped_final_norm(settings)))

    def to_arrays(self) -> dict[str, ndarray]:
        """Return its config, its tokenizer and its weights, to be stored."""
        config = self.model.config.to_diff_dict()
        described = {"config": config, "unknown piece": self.pieces.unknown}
        described[SKIPS_NORM] = self.skips_final_norm
        texts = {DESCRIPTION: json.dumps(described), TOKENIZER: self.pieces.tokenizer.to_str()}
        arrays = {name: numpy.frombuffer(text.encode(), "uint8") for name, text in texts.items()}
        for name, tensor in self.model.state_dict().items():
            arrays[name] = tensor.to("cpu", torch.bfloat16).view(torch.int16).numpy().view("uint16")
        return arrays

    @staticmethod
    def has_fast_device() -> bool:
        """Whether it would run on a GPU, or on a processor that has bfloat16."""
        device = get_torch_default_device()
        return device.type != "cpu" or fastest_arithmetic(device).dtype == torch.bfloat16

    def __reduce__(self) -> tuple[Any, ...]:
        return Backbone.from_arrays, (self.to_arrays(),)

    @property
    def width(self) -> int:
        """The width of a word's vector."""
        return self.model.config.hidden_size

    def use(self, factors: Factors, version: object) -> None:
        """Have `vectors` use these adapters. `version` is another object whenever they change."""
        if self._merged_for is not version:
            self.adapters.merge(*map(self._tensor, factors))
            self._merged_for = version

    def vectors(self, windows: Sequence[Window]) -> ndarray:
        """Return a vector for each word of the windows: shape (words, width)."""
        groups = self._groups(windows)
        return _join(groups, _for_each(self._cores_apart, torch.no_grad()(self._run), groups))

    def begin_update(
        self, windows: Sequence[Window], factors: Factors
    ) -> tuple[ndarray, Callable[[ndarray], list[ndarray]]]:
        """Return the words' vectors, and a function from their gradient to those of `factors`."""
        leaves = [self._tensor(factor).requires_grad_() for factor in factors]
        self._merged_for = None
        self.adapters.attach(*leaves)
        groups = self._groups(windows)
        unit = LENGTH_UNIT if self.arithmetic.needs_few_shapes else 1
        vectors = _for_each(self._cores_apart, partial(self._run, length_unit=unit), groups)

        def backprop(d_vectors: ndarray) -> list[ndarray]:
            def of_group(i: int) -> tuple[Tensor, ...]:
                d_group = self._tensor(d_vectors[groups[i].words])
                return torch.autograd.grad(vectors[i], leaves, d_group)

            parts = _for_each(self._cores_apart, of_group, range(len(groups)))
            return [reduce(torch.add, gradients).cpu().numpy() for gradients in zip(*parts)]

        return _join(groups, vectors), backprop

    @property
    def _cores_apart(self) -> bool:
        return cores_work_apart(self.arithmetic, self.device)

    def _tensor(self, array: ndarray) -> Tensor:
        return torch.from_numpy(array).to(self.device)

    def _groups(self, windows: Sequence[Window]) -> list[WindowGroup]:
        """Group the windows. If cores work apart, even a small batch is cut, for two to share."""
        return group_windows(windows, in_halves=self._cores_apart)

    def _run(self, group: WindowGroup, length_unit: int = 1) -> Tensor:
        """Return the words' vectors. A piece's is the mean of the upper half of the layers."""
        pieces = [window.pieces() for window in group.windows]
        shape = (len(pieces), length_unit * math.ceil(len(pieces[0]) / length_unit))
        ids = numpy.full(shape, self.model.config.pad_token_id or 0, dtype="int64")
        is_piece = numpy.zeros(shape, dtype="int64")
        for row, own in enumerate(pieces):
            ids[row, : len(own)] = own
            is_piece[row, : len(own)] = 1
        output = self.model(
            input_ids=self._tensor(ids),
            attention_mask=self._tensor(is_piece),
            output_hidden_states=True,
        )
        # Whether the last of the hidden states is normalized depends on the library's release.
        layers = [*output.hidden_states[:-1], output.last_hidden_state]
        mean = torch.stack(layers[(len(layers) + 1) // 2 :]).mean(0, dtype=torch.float32)
        return torch.cat(
            [
                self._tensor(window.shares()) @ rows[: len(own)]
                for window, own, rows in zip(group.windows, pieces, mean)
            ]
        )


def _for_each(
    cores_apart: bool, work: Callable[[Item], Result], items: Sequence[Item]
) -> list[Result]:
    """Do the work on each item. Unless the cores work apart, PyTorch uses them all on each."""
    return on_each_core(work, items) if cores_apart else list(map(work, items))


def _join(groups: list[WindowGroup], vectors: list[Tensor]) -> ndarray:
    """Put the vectors of the groups' words back in the order of the batch."""
    order = numpy.concatenate([group.words for group in groups]).argsort()
    return torch.cat(vectors).detach().cpu().numpy()[order]


def _cut_config(settings: dict[str, Any], depth: int | None) -> Any:
    """Return the config of a model's first `depth` layers, or with None of them all."""
    settings = {key: value for key, value in settings.items() if key != "_name_or_path"}
    if depth:
        settings["num_hidden_layers"] = depth
        for key in LAYER_LISTS & settings.keys():
            if isinstance(settings[key], list):
                settings[key] = settings[key][:depth]
    return transformers.AutoConfig.for_model(**settings)


def _skipped_final_norm(settings: dict[str, Any]) -> bool:
    """Whether a model that format 6 stored was trained on its top layer before the last norm."""
    is_old = settings.get("transformers_version", "").startswith("4.")
    return is_old and settings["model_type"] == "modernbert"


def _load_model(config: Any, name: str | None, **options: Any) -> Any:
    """Load the model of a config. Plain attention is the fastest for short sequences on a CPU."""
    return transformers.MODEL_MAPPING[type(config)].from_pretrained(
        name, config=config, torch_dtype=torch.bfloat16, attn_implementation="eager", **options
    )


@contextmanager
def _quietly() -> Iterator[None]:
    """Hide the library's list of the weights that are not used, which are the upper layers."""
    verbosity = transformers.logging.get_verbosity()
    has_bars = transformers.logging.is_progress_bar_enabled()
    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    try:
        yield
    finally:
        transformers.logging.set_verbosity(verbosity)
        if has_bars:
            transformers.logging.enable_progress_bar()
