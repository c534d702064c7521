from collections.abc import Sequence

from numpy import ndarray

from ..systems.system import System
from .scorer import HeadScorer, Scorer

class Decoder:
    scorer: Scorer
    system: System
    n_sentences: int
    longest: int
    normalize: bool
    def __new__(
        cls,
        scorer: Scorer,
        lengths: Sequence[int],
        label_bias: ndarray,
        *,
        normalize: bool = True,
        sharpness: float = 1.0,
        arcs: HeadScorer | None = None,
        arc_weight: float = 1.0,
        crossing_bias: float = 0.0,
        arc_bonus: float = 0.0,
        fixed_heads: ndarray | None = None,
        tags: ndarray | None = None,
        tag_scores: ndarray | None = None,
    ) -> Decoder: ...
    def replay(self, moves: Sequence[int]) -> tuple[float, list[int]]: ...

class Parses:
    heads: ndarray
    labels: ndarray
    tags: ndarray
    scores: ndarray
    evidence: ndarray

class Search:
    def search(self, n_best: int = 1) -> Parses: ...
