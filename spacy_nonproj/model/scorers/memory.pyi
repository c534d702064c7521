from numpy import ndarray

from ...syntax.systems.system import System
from .extraction import Extractor, SymbolicBatch

class InstanceBase:
    instances: ndarray
    counts: ndarray
    def __init__(self, instances: ndarray, n_classes: int) -> None: ...
    def classify(self, queries: ndarray) -> ndarray: ...
    def neighbours(self, query: ndarray) -> list[tuple[float, int]]: ...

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
