from .decoder import Decoder, Search

class Greedy(Search):
    def __new__(cls, decoder: Decoder) -> Greedy: ...
