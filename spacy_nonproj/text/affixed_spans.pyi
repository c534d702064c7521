from .affixed_contractions import AffixedContractions

def recut_by_affixes(
    affixed: AffixedContractions, text: str, spans: list[int]
) -> tuple[list[int], dict[tuple[int, int], list[str]]]: ...
