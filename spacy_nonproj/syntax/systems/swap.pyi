from .system import System

class Swap(System):
    def __init__(self, oracle: str = "lazy") -> None: ...
