from numpy import ndarray

class PackedMatrix:
    n_in: int
    n_out: int
    def __init__(self, weights: ndarray, bits: int) -> None: ...
    def affine(
        self, inputs: ndarray, bias: ndarray | None, out: ndarray | None = None
    ) -> ndarray: ...
