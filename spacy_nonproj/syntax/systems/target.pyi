from collections.abc import Sequence

class Gold:
    n: int
    n_trees: int
    is_whole: bool
    def __init__(
        self, trees: Sequence[tuple[Sequence[int], Sequence[int]]], known: Sequence[bool]
    ) -> None: ...
    def heads(self, tree: int) -> list[int]: ...
