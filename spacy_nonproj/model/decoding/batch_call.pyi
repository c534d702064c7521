from collections.abc import Callable
from typing import final

from numpy import ndarray

from ...syntax.search.decoder import Search
from ..encoder.stack import Stack
from ..kernels.matrix import PackedMatrix
from ..layers.affine import Affine
from ..tasks.choosers import Chooser
from .starts import Enclosures

@final
class GroupSearch: ...

@final
class BatchCall:
    def __new__(
        cls, stack: Stack | None, reader: PackedMatrix, boundary: Affine | None, start_bias: float
    ) -> BatchCall: ...
    def run(
        self,
        inputs: ndarray | None,
        encoded: ndarray | None,
        types: ndarray,
        presets: ndarray,
        enclosures: Enclosures | None,
        tasks: list[tuple[Affine, Chooser]],
        make_search: Callable[[int], Search],
    ) -> tuple[ndarray, ndarray, ndarray, ndarray, ndarray]: ...
