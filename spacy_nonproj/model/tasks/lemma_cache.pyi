from collections.abc import Callable
from typing import final

from numpy import ndarray

@final
class CandidateCache:
    known: dict[str, bytes]
    def __new__(cls, capacity: int) -> CandidateCache: ...
    def look_up(
        self, forms: list[str], find: Callable[[list[str]], tuple[ndarray, ndarray, ndarray]]
    ) -> tuple[ndarray, ndarray, ndarray]: ...
