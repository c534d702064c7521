from typing import final

from numpy import ndarray

from ...syntax.search.scorer import Scorer
from ...syntax.systems.system import System
from ..layers.affine import Affine

WIDEST: int
MOVE_STATE_ROWS: int
LABEL_STATE_ROWS: int

@final
class Classifier:
    def __new__(
        cls,
        words: ndarray,
        state: ndarray,
        output: ndarray,
        bias: ndarray,
        projection: Affine | None = None,
    ) -> Classifier: ...
    def hidden(self, features: ndarray) -> ndarray: ...

class NeuralBatch(Scorer):
    def __init__(
        self, system: System, moves: Classifier, labels: Classifier, sees_tags: bool
    ) -> None: ...
