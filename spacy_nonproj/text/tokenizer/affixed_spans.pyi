from ..spans import WordSpan
from .affixed_contractions import AffixedContractions

def recut_by_affixes(
    affixed: AffixedContractions, text: str, spans: list[WordSpan]
) -> tuple[list[WordSpan], dict[tuple[int, int], list[str]]]: ...
