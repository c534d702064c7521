from typing import final

from numpy import ndarray

from ...syntax.systems.system import System
from .extraction import Extractor, SymbolicBatch

@final
class InstanceBase:
    instances: ndarray
    counts: ndarray
    n_rows: int
    n_features: int
    n_classes: int
    n_values: int
    def __new__(cls, instances: ndarray, n_classes: int) -> InstanceBase: ...
    def classify(self, queries: ndarray) -> ndarray: ...
    def neighbours(self, query: ndarray) -> list[tuple[float, int]]: ...

def gain_ratio(table: ndarray) -> float: ...

class MemoryBatch(SymbolicBatch):
    move_base: InstanceBase
    label_base: InstanceBase
    def __init__(
        self,
        system: System,
        rows: ndarray,
        n_labels: int,
        moves: Extractor,
        labels: Extractor,
        move_base: InstanceBase,
        label_base: InstanceBase,
    ) -> None: ...
