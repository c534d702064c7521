from collections.abc import Sequence

from numpy import ndarray

from ..systems.target import Gold
from .decoder import Decoder

class Decisions:
    def arrays(self) -> tuple[ndarray, ndarray, ndarray, ndarray]: ...

class Rollout:
    moves: Decisions
    labels: Decisions
    def __init__(
        self, decoder: Decoder, golds: Sequence[Gold | None], exploration: float, seed: int
    ) -> None: ...
