"""What the scorers that read feature templates share."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from .attributes import WordAttributes
from .extraction import Extractor
from .scorer_layer import TransitionScorer
from .templates import Templates, compile_templates


class SymbolicScorer(TransitionScorer):
    """A scorer whose features come from templates over words' attributes."""

    __slots__ = ()
    layer_names = ("attributes",)

    def __init__(
        self,
        name: str,
        templates: list[str],
        label_templates: list[str],
        settings: dict[str, Any],
        params: Sequence[str] = (),
    ) -> None:
        settings = {"templates": templates, "label_templates": label_templates, **settings}
        attributes = WordAttributes(_compile(templates, label_templates)[2])
        super().__init__(name, params=params, settings=settings, layers=[attributes])

    @property
    def own_encoder(self) -> WordAttributes:
        return self.children[0]

    def move_templates(self) -> Templates:
        """Return the templates that score moves."""
        return _compile(self.settings["templates"], self.settings["label_templates"])[0]

    def extractors(self) -> tuple[Extractor, Extractor]:
        """Return the compiled templates for moves, and those for labels."""
        return _extractors(*(tuple(self.settings[key]) for key in ("templates", "label_templates")))


def _compile(moves: Sequence[str], labels: Sequence[str]) -> tuple[Templates, Templates, list[str]]:
    """Return the templates for moves and for labels, and the word attributes that they read."""
    columns = ["form"]
    for_moves = compile_templates(moves, columns, for_labels=False)
    return for_moves, compile_templates(labels, columns, for_labels=True), columns


@lru_cache(maxsize=8)
def _extractors(moves: tuple[str, ...], labels: tuple[str, ...]) -> tuple[Extractor, Extractor]:
    for_moves, for_labels, _ = _compile(moves, labels)
    return Extractor(for_moves, 0), Extractor(for_labels, 1)
