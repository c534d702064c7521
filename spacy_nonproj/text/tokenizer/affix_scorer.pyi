from collections.abc import Iterable
from typing import final

from .affixes import Affixation

@final
class AffixScorer:
    def __init__(
        self,
        prefixes: dict[str, list[str]],
        suffixes: dict[str, list[str]],
        stems: dict[str, dict[str, int]],
        magnitudes: dict[str, int],
        weights: Iterable[tuple[int, int]],
    ) -> None: ...
    def analyses(self, key: str) -> list[Affixation]: ...
    def stems_of(self, key: str) -> set[str]: ...
    def features(
        self, key: str, following: str, left_out: Affixation | None
    ) -> list[list[int]]: ...
    def choose(
        self, keys: list[str], known: dict[str, int]
    ) -> list[tuple[int, Affixation | None]]: ...
