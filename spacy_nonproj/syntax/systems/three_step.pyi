from .arc_eager import ArcEager

class ThreeStep(ArcEager):
    def __init__(self) -> None: ...
