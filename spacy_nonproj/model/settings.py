"""The parser's settings, which come from its config, and those that are tuned on a dev set."""

from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError, check_range
from ..syntax.search.beam import MAX_WIDTH

MAX_THREADS = 256


@dataclass
class Settings:
    """The settings of the component `nonproj_parser`. `make_parser` describes each."""

    system: str
    system_options: dict[str, Any]
    beam_width: int
    confidence: bool
    keep_arcs: bool
    overwrite: bool
    joint_tags: int
    training: str
    learner: str
    exploration: float
    n_threads: int

    def __post_init__(self) -> None:
        check_beam_width(self.beam_width)
        if self.training not in ("local", "global"):
            raise InputError("training must be one of: local, global.")
        check_range("exploration", self.exploration, 0, 1)
        check_range("joint_tags", self.joint_tags, 0)
        check_range("n_threads", self.n_threads, 1, MAX_THREADS)

    def fixed_by_training(self) -> dict[str, Any]:
        """Return the settings that the weights depend on, which cannot be changed on loading."""
        return {
            "system": self.system,
            "system_options": self.system_options,
            "joint tagging": self.joint_tags > 0,
            "training": self.training,
        }


def check_beam_width(width: int) -> int:
    """Return the width, or raise an InputError if no beam can have it."""
    check_range("The beam width", width, 1, MAX_WIDTH)
    return width


@dataclass
class Tuning:
    """The numbers that are chosen on the dev set. `Decoder` describes the first four.

    calibration: for `greedy` and for `beam` search, the weights that `confidence.py` fits.
    margin_share: narrows the beam's margin. Below 1, a move that is nearly certain has no rival.
    start_bias: added to the log-odds that a word starts a sentence.
    beside_share: the share in each score of the network `beside` the first, if there is one.
    """

    sharpness: float = 1.0
    arc_weight: float = 1.0
    crossing_bias: float = 0.0
    arc_bonus: float = 0.0
    calibration: dict[str, list[float]] = field(default_factory=dict)
    margin_share: float = 1.0
    start_bias: float = 0.0
    beside_share: float = 0.5
