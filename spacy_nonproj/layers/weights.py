"""What our layers share in handling their weights. They always run on the CPU."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy
from numpy import ndarray
from thinc.api import Model, NumpyOps

from ..kernels.matrix import PackedMatrix

CPU = NumpyOps()
T = TypeVar("T")


class Memo:
    """Values derived from arrays. thinc does not save it, and it is pickled empty."""

    def __init__(self) -> None:
        self.entries: dict[str, tuple[ndarray, bytes, Any]] = {}

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Memo, ()

    def get(self, name: str, array: ndarray, derive: Callable[[ndarray], T]) -> T:
        # Optimizers change weights in place, so the array's identity is not enough.
        sample = array.ravel()[:: 1 + array.size // 61].tobytes()
        entry = self.entries.get(name)
        if entry is None or entry[0] is not array or entry[1] != sample:
            entry = self.entries[name] = (array, sample, derive(array))
        return entry[2]


def param(model: Model, name: str) -> ndarray:
    return model.get_param(name)


def quantized(model: Model, name: str) -> PackedMatrix:
    return model.attrs["memo"].get(name, param(model, name), lambda W: PackedMatrix(W, 16))


def gradient_of(model: Model, name: str) -> ndarray:
    """The gradient's own array, to add a few rows to without making a whole new one."""
    if not model.has_grad(name):
        model.set_grad(name, numpy.zeros_like(param(model, name)))
    return model.get_grad(name)


def set_params(model: Model, **params: ndarray) -> None:
    for name, value in params.items():
        model.set_param(name, numpy.ascontiguousarray(value, dtype="float32"))


def uniform(shape: tuple[int, ...], limit: float) -> ndarray:
    return numpy.random.uniform(-limit, limit, shape)


def dropout_mask(model: Model, shape: tuple[int, ...]) -> ndarray:
    threshold = round(256 * model.attrs["dropout_rate"])
    # Random bytes are several times cheaper than random floats.
    noise = numpy.random.default_rng(numpy.random.randint(2**31)).integers(0, 256, shape, "uint8")
    return (noise >= threshold) * numpy.float32(256 / max(1, 256 - threshold))
