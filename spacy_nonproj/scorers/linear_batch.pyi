from collections.abc import Sequence

from numpy import ndarray

from ..search.scorer import Scorer
from ..systems.system import System
from .templates import Templates

class Extractor:
    def __init__(self, templates: Templates, salt: int) -> None: ...

class LinearBatch(Scorer):
    def __init__(
        self,
        system: System,
        rows: ndarray,
        weights: ndarray,
        n_labels: int,
        moves: Extractor,
        labels: Extractor,
    ) -> None: ...
    def explain(
        self, transitions: Sequence[tuple[int, int]]
    ) -> list[tuple[list[int], list[int]]]: ...

def add_to_weights(table: ndarray, features: ndarray, d_scores: ndarray) -> None: ...
