from collections.abc import Callable

from numpy import ndarray

def split_rows(
    text: str, numbers: dict[str, int], check: Callable[[int, str, str], bool]
) -> tuple[str, str, ndarray]: ...
