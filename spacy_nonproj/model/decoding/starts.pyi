from typing import final

from numpy import ndarray

@final
class Enclosures:
    def __new__(
        cls, kinds: ndarray, n_quotes: int, types: ndarray, is_spaced: ndarray
    ) -> Enclosures: ...
    def apply(self, presets: ndarray, log_odds: ndarray) -> None: ...

def choose_starts(presets: ndarray, log_odds: ndarray) -> ndarray: ...
