from collections.abc import Callable
from typing import final

from numpy import ndarray

from ...text.spelling import Reading
from .stems import Stem

FEATURE_ROWS: int
GOLD_COLUMN: int

@final
class LemmaLexicon:
    def add(self, form: str, lemma: str, spelling: str, kind: str, count: int) -> None: ...
    def has_form(self, lower: str) -> bool: ...
    def candidates(
        self,
        forms: list[str],
        gold: list[str] | None = None,
        as_new: list[bool] | None = None,
        lowered: dict[str, str] | None = None,
    ) -> tuple[ndarray, ndarray, ndarray]: ...
    def spell(
        self,
        texts: list[str],
        stem_of: Callable[[int], str | Stem],
        folds: dict[str, str],
        starts: ndarray,
        choices: ndarray,
        best: ndarray,
        readings: list[Reading] | None = None,
    ) -> tuple[list[str | None], ndarray]: ...
