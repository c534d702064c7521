"""The loop that trains an encoder on shards of text, with checkpoints."""

import time
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path
from typing import Any

import numpy
from numpy import ndarray
from thinc.api import Model

from ...files.output import remove_partial, replacing_file
from ...files.terminal import progress_bar, say
from ...model.encoder.bilstm import Encoder
from ...model.encoder.embed import SubwordEmbedding
from ...model.layers.threads import both, two_cores
from ...model.learning.optimizer import create_adam
from ...text.spelling import Spelling
from ..raw_text.shards import Shards, read_group
from .objective import Objective

# These were chosen by LAS on dev sets, after training on the treebank.
BATCH_WORDS = 1100
LEARN_RATE = 0.006
WARM_UP_STEPS = 100
ADAM: dict[str, Any] = {"beta2": 0.98, "grad_clip": 1.0, "table_scale": 2.0, "use_averages": False}
CHECKPOINT_SECONDS = 30


def train_encoder(
    encoder: Encoder, shards: Shards, spelling: Spelling, checkpoint: Path, n_words: int, seed: int
) -> None:
    """Train a new encoder until it has read `n_words`.

    It goes on from the `checkpoint` if that exists, to the same weights as without a stop. For
    that, each group of shards has random numbers of its own.
    """
    numpy.random.seed(seed)
    encoder.initialize()
    objective = Objective(encoder, spelling)
    objective.count(read_group(group, "") for group in shards.groups(""))
    trainer = _Trainer(objective, n_words)
    if checkpoint.exists():
        if trainer.load(checkpoint):
            say(f"Going on after {trainer.n_read:,} words.")
        else:
            say(f"Warning: {checkpoint} is damaged, so pretraining begins again.")
    remove_partial(checkpoint)
    saved_at = time.monotonic()
    groups = (group for epoch in count() for group in shards.groups(f"{seed} {epoch}"))
    with two_cores(), progress_bar(total=n_words, initial=trainer.n_read) as bar:
        for number, group in enumerate(groups):
            if trainer.n_read >= n_words:
                break
            if number < trainer.n_groups:
                continue
            numpy.random.seed([seed, number])
            loss = trainer.read(read_group(group, f"{seed} {number}"), bar.update)
            bar.set_postfix(loss=f"{loss:.3f}")
            if time.monotonic() - saved_at > CHECKPOINT_SECONDS:
                trainer.save(checkpoint)
                saved_at = time.monotonic()
    encoder.spelling = spelling


class _Trainer:
    """Adam, at a rate that warms up and then falls in a line, to 0 when `n_words` are read."""

    def __init__(self, objective: Objective, n_words: int) -> None:
        self.objective = objective
        self.n_words = n_words
        self.optimizer = create_adam(LEARN_RATE, **ADAM)
        self.weights = [(node, name) for node in objective.walk() for name in node.param_names]
        self.n_groups = self.n_steps = self.n_read = 0

    def read(self, sentences: list[list[str]], advance: Callable[[int], Any]) -> float:
        """Learn from one group of shards, and return the mean loss for a word."""
        loss = 0.0
        n_before = self.n_read
        embed = self.objective.encoder.embed
        others = [*self.objective.encoder.lstms, *self.objective.heads]
        for batch in self.objective.batch(sentences).split(BATCH_WORDS):
            if self.n_read >= self.n_words:
                break
            self.n_steps += 1
            share = min(1, self.n_steps / WARM_UP_STEPS) * (1 - self.n_read / self.n_words)
            self.optimizer.learn_rate = LEARN_RATE * share
            loss += self.objective.learn(batch)
            both(lambda: self._update([embed]), lambda: self._update(others))
            advance(min(len(batch.rows), self.n_words - self.n_read))
            self.n_read += len(batch.rows)
        self.n_groups += 1
        return loss / max(1, self.n_read - n_before)

    def _update(self, layers: list[Model]) -> None:
        for layer in layers:
            layer.finish_update(self.optimizer)

    def _arrays(self) -> Iterator[tuple[str, ndarray]]:
        """Yield, by name, the very arrays of the weights and of the optimizer's state."""
        for i, (node, name) in enumerate(self.weights):
            weights = node.get_param(name)
            yield f"weights {i}", weights
            for kind, table in (("mean", self.optimizer.mom1), ("variance", self.optimizer.mom2)):
                array = table.setdefault((node.id, name), numpy.zeros(weights.size, "float32"))
                # The embeddings have no momentum.
                if kind == "variance" or not isinstance(node, SubwordEmbedding):
                    yield f"{kind} {i}", array

    def save(self, path: Path) -> None:
        """Write a checkpoint."""
        arrays: dict[str, Any] = dict(self._arrays())
        with replacing_file(path) as file:
            numpy.savez(file, place=[self.n_groups, self.n_steps, self.n_read], **arrays)

    def load(self, path: Path) -> bool:
        """Go back to a checkpoint. If that is damaged, change nothing and return False."""
        arrays = dict(self._arrays())
        try:
            with open(path, "rb") as file, numpy.load(file) as archive:
                saved = {name: archive[name].reshape(arrays[name].shape) for name in arrays}
                self.n_groups, self.n_steps, self.n_read = archive["place"].tolist()
        except Exception:  # A zip file checks its content, and has many ways of failing.
            return False
        for name, array in arrays.items():
            array[...] = saved[name]
        for node, name in self.weights:
            self.optimizer.nr_update[node.id, name] = self.n_steps
        return True
