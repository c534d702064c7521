"""The treebank's own fine tag."""

from typing import Any

from ...formats.annotated import FINE_TAG
from ..gold import GoldBatch
from .heads import Head
from .one_tag import OneTag

# The scores come through a layer of this width, which is far cheaper for hundreds of tags.
RANK = 32


class Xpos(OneTag):
    """The XPOS column. It goes into TAG, or into FINE_TAG where the coarse tag has taken that."""

    def __init__(self, state: Any = None) -> None:
        super().__init__(state)
        self._attribute: str = state["attribute"] if state else "TAG"

    @property
    def attribute(self) -> str:
        return self._attribute

    def state(self) -> Any:
        return {"attribute": self._attribute, **super().state()}

    @staticmethod
    def build_head() -> Head:
        return Head("xpos_head", RANK)

    def extend(self, gold: GoldBatch, is_whole_set: bool) -> None:
        if not self.tags and is_whole_set:
            self._attribute = "TAG" if gold.coarse_attribute() == "POS" else FINE_TAG
        super().extend(gold, is_whole_set)
