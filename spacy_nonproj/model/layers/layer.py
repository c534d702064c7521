"""The base of our thinc layers. They always run on the CPU."""

import math
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, TypeVar

import numpy
from numpy import ndarray
from thinc.api import Model, NumpyOps

from ..kernels.matrix import PackedMatrix
from .threads import random_generator

CPU = NumpyOps()
# The widths of the integers that layers multiply in. The wide ones are for some gradients alone.
NARROW_BITS = 8
WIDE_BITS = 16
BYTE_VALUES = 256
T = TypeVar("T")
State = tuple[dict[str, Any], dict[str, ndarray]]


class Derived:
    """What is worked out from a layer's weights. It is neither saved, copied nor pickled."""

    def __init__(self) -> None:
        self.values: dict[Any, Any] = {}

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Derived, ()


class TableGradient(ndarray):
    """The gradient of a large table of which a step uses few rows. `touched` flags those."""

    touched: ndarray | None = None


class Layer(Model):
    """A thinc layer whose `forward` is a method, and whose weights are stored by name.

    thinc saves only `attrs` when one is the model of another component, so all state is there.
    What parsing asks for dozens of times in a call reads thinc's slots, and not its properties.
    """

    __slots__ = ()
    # The names under which `layers` are stored.
    layer_names: ClassVar[tuple[str, ...]] = ()

    def __init__(
        self,
        name: str,
        *,
        params: Sequence[str] = (),
        settings: dict[str, Any] | None = None,
        has_dropout: bool = False,
        **options: Any,
    ) -> None:
        attrs: dict[str, Any] = {"derived": Derived()}
        if settings is not None:
            attrs["settings"] = settings
        if has_dropout:
            attrs["dropout_rate"] = 0.0
        kind = type(self)
        options = {"ops": CPU} | options
        unset: dict[str, Any] = dict.fromkeys(params)
        super().__init__(
            name, kind.forward, init=kind.allocate, params=unset, attrs=attrs, **options
        )

    def forward(self, X: Any, is_train: bool) -> tuple[Any, Callable]:
        """Return the output, and a function from the output's gradient to the input's."""
        raise NotImplementedError

    def allocate(self, X: Any = None, Y: Any = None) -> None:
        """Give it its first weights. thinc's `initialize` calls this."""

    def _copy(self, seen: Any = None) -> Any:
        copied = super()._copy(seen)  # thinc makes a plain Model, on the current device
        copied.__class__ = type(self)
        copied.ops = self.ops
        return copied

    @property
    def settings(self) -> dict[str, Any]:
        """The config's values, which stored weights must have been trained with."""
        return self._attrs.get("settings", {})

    @property
    def attributes_read(self) -> Sequence[str]:
        """The token attributes, beyond the text, that it takes as input."""
        return ()

    @property
    def children(self) -> list[Any]:
        """`layers`, whose own types a subclass knows."""
        return self._layers

    def named_layers(self) -> dict[str, Model]:
        """Return the layers inside it, by the names that they are stored under."""
        return dict(zip(self.layer_names, self.layers))

    def weights(self, name: str) -> ndarray:
        """Return one parameter, which the caller must not change."""
        values = self._attrs["derived"].values
        key = (name,)  # The name alone is the key of the packed weights.
        if key not in values:
            values[key] = super().get_param(name)
        return values[key]

    def get_param(self, name: str) -> Any:
        """Return one parameter. The caller may change it in place, so all that is derived goes."""
        self.invalidate()
        return super().get_param(name)

    def set_param(self, name: str, value: Any) -> None:
        """Replace one parameter, and forget all that was derived from the weights."""
        super().set_param(name, value)
        self.invalidate()

    def invalidate(self) -> None:
        """Forget all that was derived from the weights."""
        self.attrs["derived"] = Derived()

    @property
    def derived(self) -> Derived:
        """What has been worked out from the weights. It is a new object after any change."""
        return self._attrs["derived"]

    def derive(self, name: str, work_out: Callable[[], T]) -> T:
        """Return something that depends on the weights, working it out once for each change."""
        derived = self._attrs["derived"].values
        return derived[name] if name in derived else derived.setdefault(name, work_out())

    def derive_from_all(self, name: str, work_out: Callable[[], T]) -> T:
        """Do as `derive` does, for something that depends on the layers inside this one too."""
        inside = list(self._layers)
        for layer in inside:
            inside += layer._layers
        versions = [layer._attrs.get("derived") for layer in inside]
        derived = self._attrs["derived"].values
        found = derived.get(name)
        if found is None or found[0] != versions:
            found = derived[name] = (versions, work_out())
        return found[1]

    def packed(self, name: str) -> PackedMatrix:
        """Return one matrix of weights in the integers that parsing multiplies by."""
        values = self._attrs["derived"].values
        if name not in values:
            values[name] = PackedMatrix(self.weights(name), NARROW_BITS)
        return values[name]

    def set_weights(self, **weights: ndarray) -> None:
        """Replace parameters by name, as contiguous 32-bit floats."""
        for name, value in weights.items():
            self.set_param(name, numpy.ascontiguousarray(value, dtype="float32"))

    def gradient(self, name: str) -> ndarray:
        """Return the very array of a parameter's gradient, for the caller to add to."""
        if not self.has_grad(name):
            self.set_grad(name, numpy.zeros(self.weights(name).shape, dtype="float32"))
        return self.get_grad(name)

    def table_gradient(self, name: str) -> tuple[ndarray, ndarray]:
        """Return the gradient of a large table, and flags to set on the rows that are added to."""
        gradient: Any = self.gradient(name)
        if not isinstance(gradient, TableGradient) or gradient.touched is None:
            touched = gradient.any(axis=1).view("uint8")
            gradient = gradient.view(TableGradient)
            gradient.touched = touched
            self.set_grad(name, gradient)
        return gradient, gradient.touched

    def dropout_mask(self, shape: tuple[int, ...]) -> ndarray:
        """Return factors that are 0 for a dropped value, and scale up the rest to make up."""
        threshold = round(BYTE_VALUES * self.attrs["dropout_rate"])
        # Random bytes are several times cheaper than random floats. Each raw number has eight.
        size = math.prod(shape)
        noise = random_generator().bit_generator.random_raw(size // 8 + 1).view("uint8")
        mask = (noise[:size].reshape(shape) >= threshold).view("uint8").astype("float32")
        mask *= BYTE_VALUES / max(1, BYTE_VALUES - threshold)
        return mask

    def state(self) -> State:
        """Return what is to be stored: what JSON can hold, and the arrays by name."""
        return {}, {name: self.weights(name) for name in self.param_names}

    def restore(self, plain: dict[str, Any], arrays: dict[str, ndarray]) -> None:
        """Take back what `state` returned."""
        for name in self.param_names:
            self.set_param(name, arrays[name].copy())


def uniform(shape: tuple[int, ...], limit: float) -> ndarray:
    """Return random weights from -limit to limit."""
    return numpy.random.uniform(-limit, limit, shape)
