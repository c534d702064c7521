from .affixed_contractions import AffixedContractions
from .spans import WordSpan

def recut_by_affixes(
    affixed: AffixedContractions, text: str, spans: list[WordSpan]
) -> tuple[list[WordSpan], dict[tuple[int, int], list[str]]]: ...
