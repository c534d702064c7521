from .system import System

class Covington(System):
    def __init__(self) -> None: ...
