from collections.abc import Sequence

from numpy import ndarray

from ...syntax.search.scorer import HeadScorer

DISTANCE_CLASSES: int

class ArcBatch(HeadScorer):
    def __init__(self, queries: ndarray, keys: ndarray) -> None: ...
    def gradient(
        self, lengths: Sequence[int], heads: ndarray, weights: ndarray
    ) -> tuple[float, tuple[ndarray, ndarray]]: ...
