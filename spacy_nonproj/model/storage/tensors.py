"""A model's weights by name, such as `scorer/moves/output/W`."""

from collections.abc import Iterator
from typing import Any

import numpy
from numpy import ndarray
from thinc.api import Model

from ...errors import InputError
from ..layers.layer import Layer
from ..tasks.heads import Head

# A layer that is not ours is stored as one array of the bytes that thinc makes of it.
FOREIGN = "thinc"
Layers = dict[str, dict[str, Any]]


def named_layers(model: Layer, prefix: str = "") -> Iterator[tuple[str, Model]]:
    """Yield each layer inside a model with its path, such as `scorer/moves/output`."""
    for name, layer in model.named_layers().items():
        yield prefix + name, layer
        if isinstance(layer, Layer):
            yield from named_layers(layer, f"{prefix}{name}/")


def save_layers(model: Layer) -> tuple[Layers, dict[str, ndarray]]:
    """Return each layer's kind, settings and state for the header, and all the arrays."""
    described: Layers = {}
    arrays: dict[str, ndarray] = {}
    for path, layer in named_layers(model):
        if isinstance(layer, Layer):
            state, own = layer.state()
            described[path] = {"kind": layer.name, "settings": layer.settings, "state": state}
        else:
            described[path] = {"kind": FOREIGN}
            own = {FOREIGN: numpy.frombuffer(layer.to_bytes(), dtype="uint8")}
        arrays |= {f"{path}/{name}": array for name, array in own.items()}
    return described, arrays


def load_layers(
    model: Layer, described: Layers, arrays: dict[str, ndarray], optional: set[str], place: str
) -> None:
    """Check the model against what `save_layers` returned, and then give it those weights.

    The `optional` parts need not have been stored. They are then left empty.
    """
    layers = dict(named_layers(model))
    for path in sorted(layers.keys() | described.keys()):
        if path not in described and not optional.isdisjoint(path.split("/")):
            continue
        layer = layers.get(path)
        stored = described.get(path, {})
        kind = layer.name if isinstance(layer, Layer) else layer and FOREIGN
        if kind != stored.get("kind"):
            raise _mismatch(place, f"{path} is {stored.get('kind')} in one and {kind} in the other")
        # A setting that is newer than the stored model is not compared.
        for name, value in stored.get("settings", {}).items():
            if isinstance(layer, Layer) and (given := layer.settings.get(name)) != value:
                raise _mismatch(place, f"{path} was trained with {name} = {value}, not {given}")
    for path, layer in layers.items():
        own = {
            key.rpartition("/")[2]: a for key, a in arrays.items() if key.rpartition("/")[0] == path
        }
        if path not in described:
            if isinstance(layer, Head):
                layer.clear()
        elif isinstance(layer, Layer):
            layer.restore(described[path]["state"], own)
        else:
            try:
                layer.from_bytes(own[FOREIGN].tobytes())
            except (ValueError, KeyError, IndexError) as error:
                raise _mismatch(place, f"{path}: {error}") from None


def _mismatch(place: str, cause: str) -> InputError:
    return InputError(f"{place}: the weights do not match the model in the config: {cause}.")
