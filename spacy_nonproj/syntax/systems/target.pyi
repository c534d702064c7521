from collections.abc import Sequence

class Gold:
    n: int
    n_trees: int
    is_whole: bool
    def __new__(
        cls, trees: Sequence[tuple[Sequence[int], Sequence[int]]], known: Sequence[bool]
    ) -> Gold: ...
    def heads(self, tree: int) -> list[int]: ...
