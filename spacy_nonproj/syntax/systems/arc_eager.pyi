from .system import System

class ArcEager(System):
    def __init__(self) -> None: ...
