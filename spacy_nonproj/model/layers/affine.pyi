from typing import final

from numpy import ndarray

from ..kernels.matrix import PackedMatrix

@final
class Affine:
    W: PackedMatrix
    n_out: int
    def __new__(cls, W: PackedMatrix, bias: ndarray, then: Affine | None = None) -> Affine: ...
