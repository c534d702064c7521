"""What every transition scorer takes and gives, as a thinc layer.

It maps a `ScorerInput` to a compiled `Scorer` for those words. Its backward pass takes a
`ScoreGradient` and gives the gradient of the rows. A scorer whose size depends on the labels has
`attrs["resize_output"]`. One that reads something other than vectors brings its own `tok2vec`.
"""

from typing import NamedTuple

from numpy import ndarray

from ..systems.system import System


class ScorerInput(NamedTuple):
    rows: ndarray  # the encoder's output, a row for each word
    system: System
    n_labels: int
    sees_tags: bool


class ScoreGradient(NamedTuple):
    """The features of some decisions, and the gradient of their scores."""

    move_features: ndarray
    d_move_scores: ndarray
    label_features: ndarray
    d_label_scores: ndarray
