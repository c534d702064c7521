"""Fitting a preset to a treebank. Its numbers are for small ones, with many crossing arcs."""

from thinc.api import Config

from ..pipeline.tuning import crossing_reliance, crossing_share
from .config import can_be_pretrained
from .presets import PARSER, Changes, make_config
from .treebanks.data import Treebanks

# The presets that learn everything from the treebank, and that were tuned on about so many words.
SCALED_PRESETS = ("efficiency", "accuracy")
TUNED_WORDS = 35_000
# With r times the words, batches are r^BATCH_POWER times as large, and dropout is r^DROPOUT_POWER
# times as likely. They were chosen at r = 5, and go no further than LARGEST_RATIO.
BATCH_POWER = 0.32
DROPOUT_POWER = -0.21
LARGEST_RATIO = 8
WEIGHT_DIGITS = 3
# Word order counts as free if this share of the arcs cross. Then a share of the sentences is
# reordered in each epoch, if the treebank has enough words to show its habits.
FREE_ORDER_CROSSING = 0.04
REORDERING = f"{PARSER}.reordering"
REORDERED_SHARE = 0.5
FEWEST_REORDERED_WORDS = 5000


def scaled_settings(preset: str, n_words: int, overrides: Changes) -> Changes:
    """Return a preset's batch size and dropout for a treebank, if that is large.

    With the same number of steps, larger batches read more of it. And it is too large to be learned
    by heart, so that much dropout only keeps the model from fitting it. A setting that the user has
    overridden is left out.
    """
    ratio = min(n_words / TUNED_WORDS, LARGEST_RATIO)
    if ratio <= 1 or preset not in SCALED_PRESETS:
        return {}
    training = make_config(preset=preset)["training"]
    scaled = {
        "training.batcher.size": round(training["batcher"]["size"] * ratio**BATCH_POWER),
        "training.dropout": round(training["dropout"] * ratio**DROPOUT_POWER, 2),
    }
    if any(key.startswith("training.batcher") for key in overrides):
        del scaled["training.batcher.size"]
    return {key: value for key, value in scaled.items() if key not in overrides}


def reordering(config: Config, treebanks: Treebanks, overrides: Changes) -> Changes:
    """Return the setting that reorders words, for a small treebank whose word order is free."""
    if (
        REORDERING in overrides
        or not FEWEST_REORDERED_WORDS <= treebanks.n_words <= TUNED_WORDS
        or not can_be_pretrained(config)
        or crossing_share(treebanks.train_trees()) < FREE_ORDER_CROSSING
    ):
        return {}
    return {REORDERING: REORDERED_SHARE}


def checkpoint_weights(config: Config, treebanks: Treebanks, overrides: Changes) -> Changes:
    """Return the weight of crossing-arc F in the choice of a checkpoint, for this dev set."""
    weight = config["training"]["score_weights"].get("nonproj_f")
    if not weight or any(key.startswith("training.score_weights") for key in overrides):
        return {}
    reliance = crossing_reliance(treebanks.dev_trees())
    return {"training.score_weights.nonproj_f": round(weight * reliance, WEIGHT_DIGITS)}
