from collections.abc import Sequence
from typing import final

from numpy import ndarray

from ...text.hashing.index import Index
from ..kernels.matrix import PackedMatrix

@final
class FormCache:
    places: dict[str, int]
    def __new__(
        cls,
        table: ndarray,
        index: Index,
        prefixes: Sequence[int],
        suffixes: Sequence[int],
        W: PackedMatrix,
        capacity: int,
    ) -> FormCache: ...
    def look_up(self, forms: list[str]) -> ndarray: ...
