from numpy import ndarray

class PackedMatrix:
    n_in: int
    n_out: int
    def __new__(cls, weights: ndarray, bits: int) -> PackedMatrix: ...
    def affine(
        self, inputs: ndarray, bias: ndarray | None, out: ndarray | None = None
    ) -> ndarray: ...
