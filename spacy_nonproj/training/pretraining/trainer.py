"""Pretraining an encoder on shards of text, into a folder that `train --pretrained` reads."""

import json
import time
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Any

import numpy
from spacy.util import registry
from thinc.api import Model

from ...errors import InputError
from ...formats.output import open_output, remove_partial
from ...formats.progress import progress_bar, say
from ...model.encoder.bilstm import Encoder
from ...model.encoder.embed import SubwordEmbedding
from ...model.layers.threads import both, two_cores
from ...model.learning.optimizer import create_adam
from ...text.spelling import Spelling
from ..raw_text.shards import Shards, read_group
from .objective import Objective

WEIGHTS, DESCRIPTION, CHECKPOINT = "encoder.bin", "pretraining.json", "checkpoint.npz"
# It reads so many words, in at most so many passes. A longer text is read once.
WORDS, MOST_PASSES = 16_000_000, 8
# From less than this there is nothing to learn.
FEWEST_WORDS = 20_000
ROWS = 120_000
BATCH_WORDS, LEARN_RATE, WARM_UP_STEPS = 1100, 0.006, 100
CHECKPOINT_SECONDS = 30


def words_to_read(n_words: int, passes: float | None) -> int:
    return int(n_words * passes) if passes else max(n_words, min(WORDS, MOST_PASSES * n_words))


def build_encoder_from(block: Any) -> Encoder:
    """From the parser's `tok2vec` block."""
    is_ours = block and block.get("@architectures") == "spacy_nonproj.BiLSTMEncoder.v1"
    return check_encoder(registry.resolve({"encoder": block})["encoder"] if is_ours else None)


def check_encoder(encoder: Model | None) -> Encoder:
    if isinstance(encoder, Encoder) and isinstance(encoder.embed, SubwordEmbedding):
        if encoder.embed.reads_only_text:
            return encoder
        raise InputError("An encoder that reads tags or static vectors cannot be pretrained.")
    raise InputError(
        "Only our own encoder can be pretrained, as in the presets efficiency and accuracy. "
        "Another can learn from text through --teacher."
    )


def pretrain(
    encoder: Encoder, shards: Shards, spelling: Spelling, folder: Path, n_words: int, seed: int
) -> None:
    """Goes on from any checkpoint in the folder, to the same weights as without a stop."""
    numpy.random.seed(seed)
    encoder.initialize()
    objective = Objective(encoder, spelling)
    objective.count(read_group(group, "") for group in shards.groups(""))
    trainer = _Trainer(objective, n_words)
    if (folder / CHECKPOINT).exists():
        trainer.load(folder / CHECKPOINT)
        say(f"Going on after {trainer.n_read:,} words.")
    remove_partial(folder / CHECKPOINT)
    saved = time.monotonic()
    with two_cores(), progress_bar(total=n_words, initial=trainer.n_read) as bar:
        for number, group in enumerate(_endless_groups(shards, seed)):
            if trainer.n_read >= n_words:
                break
            if number >= trainer.n_groups:
                numpy.random.seed([seed, number])
                bar.set_postfix(
                    loss=trainer.read(read_group(group, f"{seed} {number}"), bar.update)
                )
                if time.monotonic() - saved > CHECKPOINT_SECONDS:
                    trainer.save(folder / CHECKPOINT)
                    saved = time.monotonic()
    encoder.spelling = spelling
    with open_output(folder / WEIGHTS) as file:
        file.write(encoder.to_bytes())


def _endless_groups(shards: Shards, seed: int) -> Iterator[list[Path]]:
    return (group for epoch in count() for group in shards.groups(f"{seed} {epoch}"))


class _Trainer:
    """Adam, at a rate that falls in a line to 0."""

    def __init__(self, objective: Objective, n_words: int) -> None:
        self.objective, self.n_words = objective, n_words
        self.optimizer = create_adam(
            LEARN_RATE, beta2=0.98, grad_clip=1.0, use_averages=False, table_scale=2.0
        )
        self.weights = [(node, name) for node in objective.walk() for name in node.param_names]
        self.n_groups = self.n_steps = self.n_read = 0

    def read(self, sentences: list[list[str]], advance: Any) -> float:
        """Gives the mean loss for a word."""
        loss, before = 0.0, self.n_read
        embed, *others = *self.objective.encoder.layers, *self.objective.layers[1:]
        for batch in self.objective.batch(sentences).split(BATCH_WORDS):
            if self.n_read >= self.n_words:
                break
            self.n_steps += 1
            share = min(1, self.n_steps / WARM_UP_STEPS) * (1 - self.n_read / self.n_words)
            self.optimizer.learn_rate = LEARN_RATE * share
            loss += self.objective.learn(batch)
            both(lambda: self._update([embed]), lambda: self._update(others))
            self.n_read += len(batch.rows)
            advance(min(len(batch.rows), self.n_words - self.n_read + len(batch.rows)))
        self.n_groups += 1
        return round(loss / max(1, self.n_read - before), 3)

    def _update(self, layers: list[Model]) -> None:
        for layer in layers:
            layer.finish_update(self.optimizer)

    def _arrays(self) -> Iterator[tuple[str, Any]]:
        for i, (node, name) in enumerate(self.weights):
            key, weights = (node.id, name), node.get_param(name)
            yield f"weights {i}", weights
            # The embeddings have no momentum.
            for kind, table in (("mean", self.optimizer.mom1), ("variance", self.optimizer.mom2)):
                array = table.setdefault(key, numpy.zeros(weights.size, dtype="float32"))
                if kind == "variance" or not isinstance(node, SubwordEmbedding):
                    yield f"{kind} {i}", array

    def save(self, path: Path) -> None:
        with open_output(path) as file:
            place = [self.n_groups, self.n_steps, self.n_read]
            numpy.savez(file, place=place, **dict(self._arrays()))

    def load(self, path: Path) -> None:
        with numpy.load(path) as saved:
            self.n_groups, self.n_steps, self.n_read = saved["place"].tolist()
            for name, array in self._arrays():
                array[...] = saved[name]
        for node, name in self.weights:
            self.optimizer.nr_update[node.id, name] = self.n_steps


def describe(folder: Path) -> dict[str, Any]:
    """What a finished folder was made from, and the config of its encoder."""
    try:
        return json.loads((folder / DESCRIPTION).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        raise InputError(f"{folder}: this is not the finished output of `pretrain`.") from None


def load_weights(folder: Path, encoder: Encoder) -> None:
    try:
        encoder.from_bytes((folder / WEIGHTS).read_bytes())
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{folder / WEIGHTS}: the file is damaged or cut short.") from None
