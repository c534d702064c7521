"""Rough guesses at how long training will take, for the plan that is printed first."""

from functools import cache
from timeit import timeit
from typing import Any

import numpy
from thinc.api import Config

from ..model.layers.threads import has_two_cores, two_cores
from .config import frozen_parts, model_block

# In training on a treebank, all but the encoder's products takes as long as so many operations.
OTHER_OPERATIONS_PER_WORD = 7e6
# A BiLSTM layer of width w has 2 sides of 4 gates, each of w / 2 units with 1.5 w inputs.
WEIGHTS_PER_SQUARED_WIDTH = 6
# The scorers and heads on the encoder have about so many outputs between them.
OUTPUTS = 800
# This counts the several word pieces of a word, and the windows that overlap.
TRANSFORMER_WEIGHTS_PER_WORD = 250e6
# A weight is multiplied and added once forwards and twice backwards.
OPERATIONS_PER_WEIGHT = 6
# Two cores are so many times as fast as one. Less of the work on a treebank can be shared.
PRETRAINING_GAIN = 1.5
TREEBANK_GAIN = 1.1
# The processor is timed on a product of square matrices. Training reaches a share of that speed.
TIMED_SIZE = 256
TIMED_ROUNDS = 500
SPEED_SHARE = 0.75
# On some machines BLAS does that product at a quarter of its speed until it has done a larger one.
WARM_UP_SIZE = 1024
# For a batcher that has no fixed size.
USUAL_BATCH_WORDS = 500
# A batcher that counts padding fills about this share of its size with words.
PADDED_FILL = 0.76
MINUTE = 60
HOUR = 3600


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


def seconds_per_word(config: Config, is_pretraining: bool = False) -> float:
    """Guess the cost of a word in training, from the encoder's size and this processor's speed."""
    model = model_block(config)
    networks = [model["beside"], model] if model.get("beside") else [model]
    if is_pretraining:
        networks = networks[:1]
    elif "beside" in frozen_parts(config):
        networks = [model]
    others = 0 if is_pretraining else OTHER_OPERATIONS_PER_WORD
    operations = sum(OPERATIONS_PER_WEIGHT * _weights_per_word(x) + others for x in networks)
    gain = PRETRAINING_GAIN if is_pretraining else TREEBANK_GAIN
    return operations / _operations_per_second() / (gain if has_two_cores() else 1)


def _weights_per_word(network: dict[str, Any]) -> float:
    """Return about how many weights a word meets, apart from those of a teacher's transformer."""
    encoder = network.get("tok2vec") or {}
    if "transformer" in encoder.get("@architectures", ""):
        return TRANSFORMER_WEIGHTS_PER_WORD
    width = encoder.get("width", 0)
    return WEIGHTS_PER_SQUARED_WIDTH * width**2 * encoder.get("depth", 0) + OUTPUTS * width


@cache
def _operations_per_second() -> float:
    """Return the processor's mean speed. On a shared machine, its best is far above that."""
    matrix = numpy.ones((TIMED_SIZE, TIMED_SIZE), dtype="float32")
    larger = numpy.ones((WARM_UP_SIZE, WARM_UP_SIZE), dtype="float32")
    with two_cores():  # which keeps BLAS to one thread
        numpy.matmul(larger, larger)
        seconds = timeit(lambda: numpy.matmul(matrix, matrix), number=TIMED_ROUNDS)
    return SPEED_SHARE * 2 * TIMED_SIZE**3 * TIMED_ROUNDS / seconds


def describe_time(seconds: float) -> str:
    """Put a guessed time into words that are no more exact than the guess."""
    if seconds < 1.5 * MINUTE:
        return "a minute or less"
    if seconds < 2 * HOUR:
        return f"about {seconds / MINUTE:.0f} minutes"
    return f"about {seconds / HOUR:.0f} hours"
