from typing import final

from numpy import ndarray

from ..kernels.matrix import PackedMatrix

MISMATCH: str

@final
class Stack:
    width: int
    def __new__(
        cls, weights: list[tuple[PackedMatrix, PackedMatrix, ndarray]], window: int, overlap: int
    ) -> Stack: ...
    def pack(self, vectors: ndarray) -> ndarray: ...
    def encode(self, inputs: ndarray, types: ndarray, presets: ndarray) -> ndarray: ...
