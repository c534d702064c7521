from .decoder import Decoder, Search

MAX_WIDTH: int

class Beam(Search):
    def __init__(
        self, decoder: Decoder, width: int, tag_variants: int = 0, margin: float = ...
    ) -> None: ...
