"""Fitting a preset to a treebank. Its numbers are for small ones, with many crossing arcs."""

from thinc.api import Config

from ..pipeline.tuning import crossing_reliance
from .presets import Changes, make_config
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


def checkpoint_weights(config: Config, treebanks: Treebanks, overrides: Changes) -> Changes:
    """Return the weight of crossing-arc F in the choice of a checkpoint, for this dev set."""
    weight = config["training"]["score_weights"].get("nonproj_f")
    if not weight or any(key.startswith("training.score_weights") for key in overrides):
        return {}
    reliance = crossing_reliance(treebanks.dev_trees())
    return {"training.score_weights.nonproj_f": round(weight * reliance, WEIGHT_DIGITS)}
