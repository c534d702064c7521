from collections.abc import Sequence

from numpy import ndarray

from ..systems.target import Gold
from .decoder import Decoder

class Decisions:
    def arrays(self) -> tuple[ndarray, ndarray, ndarray, ndarray]: ...

class Rollout:
    moves: Decisions
    labels: Decisions
    is_crossing: list[bool]
    label_rows: list[int]
    def __new__(
        cls, decoder: Decoder, golds: Sequence[Gold | None], exploration: float, seed: int
    ) -> Rollout: ...
