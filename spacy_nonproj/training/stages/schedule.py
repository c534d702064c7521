"""How each stage of a run departs from the config, and about how long it takes."""

import time
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy
from thinc.api import Config

from ...model.layers.threads import has_two_cores, two_cores
from ..presets import COMPONENT, change

RATES = ("learn_rate", "rate", "base_rate", "initial_rate")
# What a word costs in training apart from the encoder's products.
SECONDS_PER_WORD = 45e-6
TRANSFORMER_WEIGHTS_PER_WORD = 250e6
TWO_CORE_GAIN = 1.5


@dataclass(frozen=True)
class Schedule:
    """Shares of the config's own learning rate, number of epochs, and limit on steps."""

    rate: float = 1.0
    epochs: float = 1.0
    steps: float = 1.0

    def apply(self, config: Config) -> None:
        training = config["training"]
        for name, share in (("max_epochs", self.epochs), ("max_steps", self.steps)):
            if training[name] > 0:
                training[name] = max(1, round(training[name] * share))
        if self.rate != 1:
            _scale_rates(training["optimizer"], self.rate)


FROM_SCRATCH = Schedule()
# From a pretrained encoder, or a parser of another treebank.
FROM_WEIGHTS = Schedule(rate=0.5)
# On all the treebanks together, and then on the main one alone.
ALL_TREEBANKS, ALL_FROM_WEIGHTS = Schedule(epochs=0.45), Schedule(rate=0.5, epochs=0.45)
LAST_TOUCH = Schedule(rate=0.19, epochs=0.23, steps=0.25)
TAUGHT_BATCH_WORDS = 600
PRETRAINED_TABLE_SCALE, PRETRAINED_DROPOUT_SHARE = 0.07, 0.7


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


def stream_once(config: Config, n_words: int) -> None:
    """One pass over a corpus that is not held in memory, at a rate that falls to 0."""
    training, steps = config["training"], max(1, n_words // TAUGHT_BATCH_WORDS)
    rate = training["optimizer"].get("learn_rate", 0.001)
    peak = max(rate.get(key, 0) for key in RATES) if isinstance(rate, dict) else rate
    schedule = {
        "initial_rate": peak / 2 or 0.001,
        "warmup_steps": steps // 50 + 1,
        "total_steps": steps + 2,
    }
    batcher = {"size": TAUGHT_BATCH_WORDS, "tolerance": 0.2, "discard_oversize": False}
    changes = {
        "training.max_epochs": -1,
        "training.max_steps": min(steps, training["max_steps"] or steps),
        "training.batcher": {"@batchers": "spacy.batch_by_words.v1", **batcher},
        "training.optimizer.learn_rate": {"@schedules": "warmup_linear.v1", **schedule},
    }
    if isinstance(training["dropout"], float):
        changes["training.dropout"] = training["dropout"] / 3
    change(config, changes)


def words_read(config: Config, corpus_words: int) -> int:
    training = config["training"]
    size = training["batcher"].get("size")
    limits = [
        training["max_epochs"] * corpus_words,
        training["max_steps"] * (size if isinstance(size, int) else 500),
    ]
    return min((limit for limit in limits if limit > 0), default=corpus_words)


def seconds_per_word(config: Config, is_pretraining: bool = False) -> float:
    """A rough guess for training, from the encoder's size and this processor's speed."""
    parser = config["components"].get(COMPONENT, {})
    encoder = parser.get("model", {}).get("tok2vec") or {}
    width = encoder.get("width", 0)
    weights = 6 * width**2 * encoder.get("depth", 0) + 800 * width
    if "transformer" in encoder.get("@architectures", ""):
        weights = TRANSFORMER_WEIGHTS_PER_WORD
    seconds = 6 * weights / _operations_per_second() + (0 if is_pretraining else SECONDS_PER_WORD)
    return seconds / (TWO_CORE_GAIN if has_two_cores() else 1)


@cache
def _operations_per_second() -> float:
    matrix, times = numpy.ones((256, 256), dtype="float32"), []
    with two_cores():
        for _ in range(10):
            start = time.perf_counter()
            numpy.matmul(matrix, matrix)
            times.append(time.perf_counter() - start)
    return 0.75 * 2 * 256**3 / min(times)


def describe_time(seconds: float) -> str:
    if seconds < 90:
        return "a minute or less"
    return (
        f"about {seconds / 60:.0f} minutes"
        if seconds < 7200
        else f"about {seconds / 3600:.0f} hours"
    )
