"""A property that is worked out once, with no lock."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")


class lazy_property(Generic[Value]):
    """Like `functools.cached_property`, for objects that threads share.

    Before Python 3.12 that takes a lock. A process that is forked while another thread holds the
    lock would wait for it for ever. Here two threads may at worst both work out the value.
    """

    def __init__(self, work_out: Callable[[Any], Value]) -> None:
        self._work_out = work_out

    def __get__(self, instance: Any, owner: type | None = None) -> Value:
        if instance is None:
            raise AttributeError(self._work_out.__name__)
        value = instance.__dict__[self._work_out.__name__] = self._work_out(instance)
        return value
