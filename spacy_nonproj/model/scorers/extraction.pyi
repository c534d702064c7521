from collections.abc import Sequence

from numpy import ndarray

from ...syntax.search.scorer import Scorer
from ...syntax.systems.system import System
from .templates import Templates

class Extractor:
    n_templates: int
    n_columns: int
    def __new__(cls, templates: Templates, salt: int) -> Extractor: ...

class SymbolicBatch(Scorer):
    def __init__(
        self,
        system: System,
        rows: ndarray,
        n_labels: int,
        moves: Extractor,
        labels: Extractor,
    ) -> None: ...
    def explain(
        self, transitions: Sequence[tuple[int, int]]
    ) -> list[tuple[list[int], list[int]]]: ...
