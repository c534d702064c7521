from collections.abc import Callable, Sequence

from numpy import ndarray

def distinct_keys(keys: ndarray) -> tuple[list[int], ndarray]: ...
def write_keys(
    out: ndarray,
    which: ndarray,
    values: Sequence[str | None],
    key_of: Callable[[str], int],
    text_keys: ndarray,
) -> None: ...
