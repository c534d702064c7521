from .system import System

class ThreeStep(System):
    def __init__(self) -> None: ...
