"""The config of a run: a preset with the user's overrides, checked before anything slow begins.

A preset's numbers are for a small treebank with many crossing arcs, and are fitted to any other.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

from spacy.util import load_config_from_str
from thinc.api import Config

from ..errors import InputError, check_range, needs_extra
from ..files.terminal import without_colours
from ..pipeline.tuning import crossing_reliance
from .presets import COMPONENT, TRANSFORMER_ARCHITECTURE, Changes, make_config
from .treebanks.data import Treebanks

# This override is for our own pretraining stage, and is no key of the config.
PASSES = "pretraining.max_epochs"
FEWEST_PASSES = 0.001
FREEZING = "spacy_nonproj.freeze.v1"
# The presets that learn everything from the treebank, and that were tuned on about so many words.
SCALED_PRESETS = ("efficiency", "accuracy")
TUNED_WORDS = 35_000
# With r times the words, batches are r^BATCH_POWER times as large, and dropout is r^DROPOUT_POWER
# times as likely. They were chosen at r = 5, and go no further than LARGEST_RATIO.
BATCH_POWER = 0.32
DROPOUT_POWER = -0.21
LARGEST_RATIO = 8
WEIGHT_DIGITS = 3


@contextmanager
def config_errors() -> Iterator[None]:
    """Turn whatever spaCy raises within the block into an InputError about the config."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # spaCy raises many kinds for a config that is wrong
        cause = re.sub(r"\n\s*", "\n", without_colours(str(error))).strip()
        raise InputError(f"Cannot start training with this config: {cause}") from None


def new_config(system: str | None, preset: str, lang: str, overrides: Changes) -> Config:
    """Return the config for training a new pipeline."""
    config = make_config(system, preset, lang)
    if preset == "transformer" and not find_spec("spacy_transformers"):
        raise needs_extra("This preset", "transformer")
    return with_overrides(config, overrides)


def with_overrides(config: Config, overrides: Changes) -> Config:
    """Return a checked copy of the config with the user's changes."""
    overrides = {key: value for key, value in overrides.items() if key != PASSES}
    with config_errors():
        config = load_config_from_str(config.to_str(interpolate=False), overrides=overrides)
        _check_training(config["training"])
    return config


def _check_training(training: dict[str, Any]) -> None:
    """Refuse the numbers that spaCy's schema lets through, but on which its training loop fails."""
    for name in ("eval_frequency", "accumulate_gradient"):
        if isinstance(training[name], int):
            check_range(f"training.{name}", training[name], 1)
    if isinstance(training["dropout"], int | float):
        check_range("training.dropout", training["dropout"], 0, 1)
        training["dropout"] = float(training["dropout"])  # It takes an integer for a schedule.
    for name in ("max_epochs", "max_steps"):
        if not isinstance(training[name], int):
            raise InputError(f"training.{name} must be a whole number.")


def pretraining_passes(overrides: Changes) -> float | None:
    """Return how often the user wants pretraining to read the text, or None for the default."""
    passes = overrides.get(PASSES)
    if passes is not None:
        check_range(PASSES, passes if isinstance(passes, int | float) else -1, FEWEST_PASSES)
    return passes


def model_block(config: Config) -> Any:
    """Return the config's own block for the parser's model."""
    return config["components"].get(COMPONENT, {}).get("model", {})


def encoder_block(config: Config) -> Any:
    """Return the block for the parser's encoder. It is None for a symbolic model."""
    return model_block(config).get("tok2vec")


def transformer_block(config: Config) -> dict[str, Any]:
    """Return the block for a teacher's transformer. It is empty for any other model."""
    embed = (encoder_block(config) or {}).get("embed", {})
    return embed if embed.get("@architectures") == TRANSFORMER_ARCHITECTURE else {}


def pretrainable_block(config: Config) -> Any:
    """Return the block for the encoder to pretrain. A teacher's is beside its transformer."""
    model = model_block(config)
    return (model.get("beside") or model).get("tok2vec")


def can_be_pretrained(config: Config) -> bool:
    """Whether the parser's encoder is ours, and so is one that raw text can pretrain."""
    return "embed" in (pretrainable_block(config) or {})


def frozen_parts(config: Config) -> list[str]:
    """Return the parts of a teacher that do not learn."""
    callback = config["initialize"]["after_init"] or {}
    return callback["parts"] if callback.get("@callbacks") == FREEZING else []


def freeze(config: Config, part: str) -> None:
    """Keep a teacher's `transformer`, or the network `beside` it, from learning."""
    parts = [*frozen_parts(config), part]
    config["initialize"]["after_init"] = {"@callbacks": FREEZING, "parts": parts}


def seed_of(config: Config) -> int:
    """Return the config's seed, or 0 if it has none."""
    return config["system"]["seed"] or 0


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


def score_weights(config: Config, treebanks: Treebanks, overrides: Changes) -> Changes:
    """Return the weight of crossing-arc F in the choice of the best model, for this dev set."""
    weight = config["training"]["score_weights"].get("nonproj_f")
    if not weight or any(key.startswith("training.score_weights") for key in overrides):
        return {}
    reliance = crossing_reliance(treebanks.dev_trees())
    return {"training.score_weights.nonproj_f": round(weight * reliance, WEIGHT_DIGITS)}
