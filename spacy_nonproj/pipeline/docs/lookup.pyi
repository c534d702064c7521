from collections.abc import Callable, Sequence

from numpy import ndarray

def distinct_keys(keys: ndarray) -> tuple[list[int], ndarray]: ...
def write_keys(
    out: ndarray,
    first_column: int,
    columns: list[tuple[ndarray, Sequence[str | None], Callable[[str], int]]],
    text_keys: ndarray,
) -> None: ...
