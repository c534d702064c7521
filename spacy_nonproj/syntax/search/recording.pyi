from collections.abc import Sequence

from numpy import ndarray

from ..systems.target import Gold
from .beam import Beam

class RecordingBeam(Beam):
    def transitions(self) -> list[tuple[int, int]]: ...

class EarlyUpdate(RecordingBeam):
    def gradient(
        self, golds: Sequence[Gold | None], perceptron: bool, margin: float
    ) -> tuple[float, ndarray, ndarray]: ...
