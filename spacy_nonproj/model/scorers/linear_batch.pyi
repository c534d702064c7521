from numpy import ndarray

from ...syntax.systems.system import System
from .extraction import Extractor, SymbolicBatch

class LinearBatch(SymbolicBatch):
    def __init__(
        self,
        system: System,
        rows: ndarray,
        n_labels: int,
        moves: Extractor,
        labels: Extractor,
        weights: ndarray,
    ) -> None: ...

def add_to_weights(
    table: ndarray, touched: ndarray, features: ndarray, d_scores: ndarray
) -> None: ...
