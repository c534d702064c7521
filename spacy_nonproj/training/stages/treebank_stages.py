"""The stages of a run that learn from treebanks alone."""

from dataclasses import replace
from typing import NamedTuple

from thinc.api import Config

from ..config import transformer_block
from . import schedule
from .schedule import Schedule


class TreebankStage(NamedTuple):
    """One stage. The last reads the main treebank, and those before it all the treebanks.

    folder: its name among the stages, or None for the last.
    description: with a place for the name of what it reads.
    slows_from_weights: whether its rate is lower if it starts from trained weights.
    """

    folder: str | None
    description: str
    plan: Schedule
    slows_from_weights: bool = False

    def schedule(self, has_weights: bool) -> Schedule:
        """Return how it departs from the config."""
        is_slower = has_weights and self.slows_from_weights
        return replace(self.plan, rate=schedule.FROM_WEIGHTS_RATE) if is_slower else self.plan


def treebank_stages(config: Config, has_also: bool, is_taught: bool) -> list[TreebankStage]:
    """Return the stages for a model. If it `is_taught`, that comes just before the last of them."""
    if transformer_block(config):
        frozen = TreebankStage("frozen", "Train on {}, with the transformer fixed", schedule.FROZEN)
        tuning = "Tune the transformer on {}"
        if not has_also:
            return [frozen, TreebankStage(None, tuning, schedule.AS_CONFIGURED)]
        on_all = TreebankStage("all-treebanks", tuning, schedule.TUNING_ON_ALL)
        return [frozen, on_all, TreebankStage(None, tuning, schedule.LAST_TUNING)]
    if not has_also and not is_taught:
        return [TreebankStage(None, "Train on {}", schedule.AS_CONFIGURED, True)]
    folder = "all-treebanks" if has_also else "draft"
    if is_taught:
        return [
            TreebankStage(folder, "Train a draft on {}", schedule.DRAFT, True),
            TreebankStage(None, "Train on {}", schedule.AFTER_TEACHING),
        ]
    return [
        TreebankStage(folder, "Train on {}", schedule.ALL_TREEBANKS, True),
        TreebankStage(None, "Train on {}", schedule.LAST_TOUCH),
    ]
