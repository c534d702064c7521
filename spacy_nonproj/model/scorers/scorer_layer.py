"""What every transition scorer takes and gives, as a thinc layer."""

from typing import NamedTuple

from numpy import ndarray

from ...syntax.systems.system import System
from ..layers.layer import Layer


class ScorerInput(NamedTuple):
    """The words of a batch, and what a scorer needs to know about the parser."""

    rows: ndarray  # the encoder's output, of shape (words, width)
    system: System
    n_labels: int
    sees_tags: bool


class ScoreGradient(NamedTuple):
    """The features of some decisions, and the gradient of their scores. A row is a decision."""

    move_features: ndarray
    d_move_scores: ndarray
    label_features: ndarray
    d_label_scores: ndarray


class TransitionScorer(Layer):
    """Maps a `ScorerInput` to a compiled `Scorer` for those words.

    Its backward pass takes a `ScoreGradient`, and gives the gradient of the rows.
    """

    __slots__ = ()
    # Whether it learns by keeping the oracle's decisions, and not from a loss.
    remembers = False

    @property
    def own_encoder(self) -> Layer | None:
        """The layer that makes its rows, if it reads something other than vectors."""
        return None

    def resize_labels(self, n_labels: int) -> None:
        """Make room for further labels, if its size depends on them."""
