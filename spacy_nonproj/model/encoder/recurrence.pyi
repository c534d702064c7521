from collections.abc import Sequence

from numpy import ndarray

from ..kernels.matrix import PackedMatrix

MISMATCH: str

class Sequences:
    n_rows: int
    def __new__(cls, lengths: Sequence[int] | ndarray) -> Sequences: ...

def run_packed(
    sequences: Sequences,
    side: int,
    inputs: ndarray,
    W: PackedMatrix,
    U: PackedMatrix,
    bias: ndarray,
    outputs: ndarray,
) -> None: ...
def run_from_table(
    sequences: Sequences,
    side: int,
    table: ndarray,
    places: ndarray,
    U: PackedMatrix,
    outputs: ndarray,
) -> None: ...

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
