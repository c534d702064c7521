from typing import final

from numpy import ndarray

@final
class Index:
    def number(self, keys: ndarray, first: int) -> None: ...
    def values(self, keys: ndarray) -> ndarray: ...
