"""The lower layers of a pretrained transformer, run by PyTorch: from windows to word vectors."""

import json
import os
import timeit
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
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
from .pieces import Window, WordPieces

# Windows of about one length are run together, in groups of up to so many pieces with the padding.
GROUP_PIECES = 1536
# A group ends before a window that has less than this share of the pieces of its longest, unless
# it is still so small that its products would be slow.
LEAST_FILL = 0.7
FEWEST_GROUP_PIECES = 128
TIMED_SIZE = 1024
TIMED_ROUNDS = 4
# The names of the stored arrays that are not weights.
DESCRIPTION = "description"
TOKENIZER = "tokenizer"
Factors = tuple[ndarray, ndarray]

# The threads of PyTorch do not survive a fork, and a child that waited for them would hang.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: torch.set_num_threads(1))


class Backbone:
    """A transformer with its tokenizer. Its weights are rounded to bfloat16, and never change."""

    def __init__(self, model: Any, pieces: WordPieces) -> None:
        """`model` is a `transformers.PreTrainedModel` in bfloat16."""
        self.pieces = pieces
        self.device = get_torch_default_device()
        self.dtype = fastest_type(self.device)
        self.model = model.eval().requires_grad_(False)
        if getattr(model, "pooler", None) is not None:
            model.pooler = None
        # The table of pieces is most of the weights, so it stays narrow even where the rest do not.
        table = model.get_input_embeddings()
        narrow = table.weight.data
        table.weight.data = narrow[:0]
        model.to(self.device, self.dtype)
        table.weight.data = narrow.to(self.device)
        table.register_forward_hook(lambda module, inputs, output: output.to(self.dtype))
        self.adapters = Adapters(model)
        self._merged_for: object = None

    @classmethod
    def download(cls, name: str, depth: int) -> "Backbone":
        """Load the first `depth` layers of a model, by its name on the Hub or from its folder."""
        try:
            with _quietly():
                config = transformers.AutoConfig.from_pretrained(name, trust_remote_code=False)
                if config.is_encoder_decoder:
                    raise ValueError("it is not an encoder, such as BERT.")
                config.num_hidden_layers = min(depth, config.num_hidden_layers)
                tokenizer = transformers.AutoTokenizer.from_pretrained(
                    name, trust_remote_code=False
                )
                pieces = WordPieces(tokenizer.backend_tokenizer, tokenizer.unk_token_id or 0)
                backbone = cls(_load_model(config, name), pieces)
            backbone.vectors(pieces.windows(["a"], [1]))
        except Exception as error:  # The libraries have many kinds, for the network and for files.
            raise InputError(f"{name}: cannot use this transformer: {first_line(error)}") from None
        return backbone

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
        with _quietly():
            config = transformers.AutoConfig.for_model(**described["config"])
            model = _load_model(config, None, state_dict=tensors)
        return cls(model, WordPieces(tokenizer, described["unknown piece"]))

    def to_arrays(self) -> dict[str, ndarray]:
        """Return its config, its tokenizer and its weights, to be stored."""
        config = self.model.config.to_diff_dict()
        described = {"config": config, "unknown piece": self.pieces.unknown}
        texts = {DESCRIPTION: json.dumps(described), TOKENIZER: self.pieces.tokenizer.to_str()}
        arrays = {name: numpy.frombuffer(text.encode(), "uint8") for name, text in texts.items()}
        for name, tensor in self.model.state_dict().items():
            arrays[name] = tensor.to("cpu", torch.bfloat16).view(torch.int16).numpy().view("uint16")
        return arrays

    @staticmethod
    def operations_per_second() -> float:
        """Time one product of a transformer's size."""
        device = get_torch_default_device()
        matrix = torch.ones((TIMED_SIZE, TIMED_SIZE), dtype=fastest_type(device), device=device)

        def multiply() -> None:
            (matrix @ matrix)[0, 0].item()  # Reading it makes a GPU finish.

        return 2 * TIMED_SIZE**3 / min(timeit.repeat(multiply, repeat=TIMED_ROUNDS, number=1))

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
        with torch.no_grad():
            return self._run(windows).cpu().numpy()

    def seconds_per_word(self, sentences: list[list[str]]) -> float:
        """Time `vectors` on some sentences."""
        words = [word for sentence in sentences for word in sentence]
        windows = self.pieces.windows(words, list(map(len, sentences)))
        return min(timeit.repeat(lambda: self.vectors(windows), repeat=2, number=1)) / len(words)

    def begin_update(
        self, windows: Sequence[Window], factors: Factors
    ) -> tuple[ndarray, Callable[[ndarray], list[ndarray]]]:
        """Return the words' vectors, and a function from their gradient to those of `factors`."""
        leaves = [self._tensor(factor).requires_grad_() for factor in factors]
        self._merged_for = None
        self.adapters.attach(*leaves)
        vectors = self._run(windows)

        def backprop(d_vectors: ndarray) -> list[ndarray]:
            gradients = torch.autograd.grad(vectors, leaves, self._tensor(d_vectors))
            return [gradient.cpu().numpy() for gradient in gradients]

        return vectors.detach().cpu().numpy(), backprop

    def _tensor(self, array: ndarray) -> Tensor:
        return torch.from_numpy(array).to(self.device)

    def _run(self, windows: Sequence[Window]) -> Tensor:
        """Return the words' vectors. A piece's is the mean of the upper half of the layers."""
        pieces = [window.pieces() for window in windows]
        found = {}
        for group in _groups_of_like_length(list(map(len, pieces))):
            shape = (len(group), len(pieces[group[0]]))
            ids = numpy.full(shape, self.model.config.pad_token_id or 0, dtype="int64")
            is_piece = numpy.zeros(shape, dtype="int64")
            for row, i in enumerate(group):
                ids[row, : len(pieces[i])] = pieces[i]
                is_piece[row, : len(pieces[i])] = 1
            layers = self.model(
                input_ids=self._tensor(ids),
                attention_mask=self._tensor(is_piece),
                output_hidden_states=True,
            ).hidden_states
            mean = torch.stack(layers[(len(layers) + 1) // 2 :]).mean(0, dtype=torch.float32)
            for i, rows in zip(group, mean):
                found[i] = self._tensor(windows[i].shares()) @ rows[: len(pieces[i])]
        return torch.cat([found[i] for i in range(len(windows))])


def fastest_type(device: torch.device) -> torch.dtype:
    """Return bfloat16 if the device has instructions for it, which are several times as fast."""
    if device.type == "cuda":
        is_native = torch.cuda.is_bf16_supported(including_emulation=False)
    else:
        # PyTorch has no public way to ask this in all its releases.
        has_instructions = getattr(torch.cpu, "_is_avx512_bf16_supported", lambda: False)
        is_native = device.type == "cpu" and has_instructions()
    return torch.bfloat16 if is_native else torch.float32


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


def _groups_of_like_length(lengths: list[int]) -> Iterator[list[int]]:
    """Yield the numbers of the windows that are to be run together, with the longest first."""
    group: list[int] = []
    for i in sorted(range(len(lengths)), key=lengths.__getitem__, reverse=True):
        longest = lengths[group[0]] if group else 0
        size = longest * len(group)
        is_unlike = size >= FEWEST_GROUP_PIECES and lengths[i] < LEAST_FILL * longest
        if is_unlike or size + longest > GROUP_PIECES:
            yield group
            group = []
        group.append(i)
    yield group
