"""How each stage of a run departs from the config. The numbers were chosen by LAS on dev sets."""

from dataclasses import dataclass
from typing import Any

from thinc.api import Config

from ..presets import change
from ..run_config import freeze

# The keys under which thinc's schedules have a learning rate.
RATES = ("learn_rate", "rate", "base_rate", "initial_rate")
# The share of the rate from a pretrained encoder, or from a parser of another treebank.
FROM_WEIGHTS_RATE = 0.5
# For a batcher that has no fixed size.
USUAL_BATCH_WORDS = 500
# A batcher that counts padding fills about this share of its size with words.
PADDED_FILL = 0.76


@dataclass(frozen=True)
class Schedule:
    """Shares of the config's own learning rate, number of epochs, and limit on steps.

    is_frozen: whether a teacher's transformer is left as it is.
    slows_from_weights: whether its rate is lower if it starts from trained weights.
    """

    rate: float = 1.0
    epochs: float = 1.0
    steps: float = 1.0
    is_frozen: bool = False
    slows_from_weights: bool = False

    def apply(self, config: Config, has_weights: bool) -> None:
        """Scale the config's numbers in place. A limit that is switched off stays off."""
        training = config["training"]
        for name, share in (("max_epochs", self.epochs), ("max_steps", self.steps)):
            if training[name] > 0:
                training[name] = max(1, round(training[name] * share))
        rate = FROM_WEIGHTS_RATE if has_weights and self.slows_from_weights else self.rate
        if rate != 1:
            _scale_rates(training["optimizer"], rate)
        if self.is_frozen:
            freeze(config, "transformer")


AS_CONFIGURED = Schedule()
# On the main treebank, if there is nothing else to learn from but perhaps raw text.
ONLY_STAGE = Schedule(slows_from_weights=True)
# On all the treebanks together, and then on the main one alone.
ALL_TREEBANKS = Schedule(epochs=0.45, slows_from_weights=True)
LAST_TOUCH = Schedule(rate=0.19, epochs=0.23, steps=0.25)
# For a student: on the treebanks before its teacher's trees, and on the main one after them.
DRAFT = Schedule(epochs=0.2, steps=0.25, slows_from_weights=True)
AFTER_TEACHING = Schedule(rate=0.06, epochs=0.07, steps=0.1)
# For a teacher, whose config is for tuning its transformer on one treebank. Before that, the other
# layers learn to read the transformer. Any other treebanks get a part of the tuning.
FROZEN = Schedule(rate=2.5, epochs=2, steps=7, is_frozen=True)
TUNING_ON_ALL = Schedule()
LAST_TUNING = Schedule(rate=0.8, epochs=0.5, steps=0.7)

# After pretraining: the embeddings' share of the learning rate, and the share of the dropout.
PRETRAINED_TABLE_SCALE = 0.07
PRETRAINED_DROPOUT_SHARE = 0.7
# A teacher's trees are many, so they bear larger batches and need less dropout. The rate
# warms up over one step in so many, to a share of the config's peak.
TAUGHT_BATCH_WORDS = 600
BATCH_TOLERANCE = 0.2
TAUGHT_DROPOUT_DIVISOR = 3
TAUGHT_WARM_UP_DIVISOR = 50
TAUGHT_RATE_SHARE = 0.5
# thinc's default, for an optimizer whose config names no rate.
DEFAULT_RATE = 0.001
# A stage before the last is scored only to show progress, and so this many times less often.
RARER_EVALUATION = 4


def batch_words(config: Config) -> int:
    """Return about how many words a step of training reads."""
    batcher = config["training"]["batcher"]
    size = batcher.get("size")
    if not isinstance(size, int):
        return USUAL_BATCH_WORDS
    return max(1, round(size * PADDED_FILL) if "padded" in batcher.get("@batchers", "") else size)


def words_read(config: Config, corpus_words: int) -> int:
    """Return about how many words training reads, by its limits on epochs and on steps."""
    training = config["training"]
    limits = [
        training["max_epochs"] * corpus_words,
        training["max_steps"] * batch_words(config),
    ]
    return min((limit for limit in limits if limit > 0), default=corpus_words)


def after_teaching(taught_share: float) -> Schedule:
    """Return a student's last stage. Its teaching was so many times as long as training would be.

    If there was little text, this stage makes up the training that the student has missed.
    """
    missed = 1 - DRAFT.epochs - taught_share
    if missed <= AFTER_TEACHING.epochs:
        return AFTER_TEACHING
    return Schedule(rate=FROM_WEIGHTS_RATE, epochs=missed, steps=missed)


def _scale_rates(block: dict[str, Any], share: float) -> None:
    for key, value in block.items():
        if isinstance(value, dict):
            _scale_rates(value, share)
        elif key in RATES and isinstance(value, int | float):
            block[key] = value * share


def protect_pretraining(config: Config) -> None:
    """Slow down the embeddings, so that the treebank's words stay close to those it lacks."""
    training = config["training"]
    if training["optimizer"].get("@optimizers") == "spacy_nonproj.Adam.v1":
        training["optimizer"].setdefault("table_scale", PRETRAINED_TABLE_SCALE)
    if isinstance(training["dropout"], float):
        training["dropout"] = round(training["dropout"] * PRETRAINED_DROPOUT_SHARE, 3)


def skip_model_selection(config: Config) -> None:
    """Make a stage run to its end, with no tuning, since only its final weights are kept."""
    training = config["training"]
    training["patience"] = 0
    training["before_to_disk"] = None
    training["eval_frequency"] *= RARER_EVALUATION


def end_in_time(config: Config, n_words: int) -> None:
    """Have a falling rate reach 0 by the last epoch, if a corpus is too small for its steps."""
    training = config["training"]
    rate = training["optimizer"]["learn_rate"]
    if isinstance(rate, dict) and "warmup_steps" in rate:
        steps = max(1, words_read(config, n_words) // batch_words(config))
        training.update(max_steps=steps, max_epochs=0)
        rate["warmup_steps"] = min(rate["warmup_steps"], steps // 2)


def by_words(size: int) -> dict[str, Any]:
    """Return the config of a batcher whose batches have about so many words."""
    batcher = {"@batchers": "spacy.batch_by_words.v1", "size": size}
    return batcher | {"tolerance": BATCH_TOLERANCE, "discard_oversize": False}


def stream(config: Config, n_words: int) -> None:
    """Make a stage read so many words of a corpus that is not held in memory, at a falling rate."""
    training = config["training"]
    steps = max(1, n_words // TAUGHT_BATCH_WORDS)
    rate = training["optimizer"].get("learn_rate", DEFAULT_RATE)
    peak = max(rate.get(key, 0) for key in RATES) if isinstance(rate, dict) else rate
    changes = {
        "training.max_epochs": -1,  # which is how spaCy is told to stream
        "training.max_steps": min(steps, training["max_steps"] or steps),
        "training.batcher": by_words(TAUGHT_BATCH_WORDS),
        "training.optimizer.learn_rate": {
            "@schedules": "warmup_linear.v1",
            "initial_rate": peak * TAUGHT_RATE_SHARE or DEFAULT_RATE,
            "warmup_steps": steps // TAUGHT_WARM_UP_DIVISOR + 1,
            "total_steps": steps + 2,  # so that it is past the warm-up, however short the corpus
        },
    }
    if isinstance(training["dropout"], float):
        changes["training.dropout"] = training["dropout"] / TAUGHT_DROPOUT_DIVISOR
    change(config, changes)
