from collections.abc import Callable
from typing import Any, final

from numpy import ndarray

from ...formats.lexicon_table import LexiconTable
from ...text.spelling import ELISION_ENDS as ELISION_ENDS
from ...text.spelling import Spelling

@final
class EntryIndex:
    def __init__(self, table: LexiconTable, spelling: Spelling) -> None: ...
    def look_up(
        self, texts: list[str], forms: list[str], types: ndarray
    ) -> tuple[ndarray, dict[int, list[int]], list[int], ndarray]: ...
    def choose(
        self,
        chosen: ndarray,
        ambiguous: dict[int, list[int]],
        tag_scores: ndarray,
        best_columns: ndarray,
        columns: ndarray,
        lemma_of: Callable[[int], str],
        key_of: Callable[[str], str],
    ) -> None: ...
    def write(
        self, chosen: ndarray, by_analysis: list[str] | None, values: list[Any], which: ndarray
    ) -> None: ...
