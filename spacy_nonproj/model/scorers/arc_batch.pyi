from collections.abc import Sequence

from numpy import ndarray

from ...syntax.search.scorer import HeadScorer
from ..layers.affine import Affine

DISTANCE_CLASSES: int

class ArcBatch(HeadScorer):
    def __init__(
        self,
        queries: ndarray,
        keys: ndarray,
        to_hidden: Affine | None = None,
        to_queries: Affine | None = None,
    ) -> None: ...
    def log_probabilities(self, lengths: Sequence[int]) -> ndarray: ...
    def gradient(
        self,
        lengths: Sequence[int],
        heads: ndarray,
        weights: ndarray,
        rivals: Sequence[tuple[int, int, float]] = ...,
    ) -> tuple[float, tuple[ndarray, ndarray]]: ...
