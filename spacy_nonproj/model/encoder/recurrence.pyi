from collections.abc import Sequence

from numpy import ndarray

from ..kernels.matrix import PackedMatrix

class Sequences:
    n_rows: int
    def __new__(cls, lengths: Sequence[int] | ndarray) -> Sequences: ...

class StepProduct: ...

class Recurrence:
    previous_hidden: ndarray
    def __new__(
        cls,
        sequences: Sequences,
        side: int,
        gates: ndarray,
        U: PackedMatrix | ndarray,
        outputs: ndarray,
    ) -> Recurrence: ...
    def backprop(self, d_outputs: ndarray, U_transposed: PackedMatrix | ndarray) -> None: ...
