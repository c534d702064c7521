"""The loop that trains an encoder on shards of text, with checkpoints."""

from collections.abc import Callable
from itertools import count
from typing import Any

import numpy
from thinc.api import Model

from ...files.terminal import progress_bar, say
from ...model.encoder.bilstm import Encoder
from ...model.layers.threads import both, two_cores
from ...model.learning.optimizer import create_adam
from ...text.spelling import Spelling
from ..checkpoints import Checkpoint, Snapshot, learned_arrays, restore_learned
from ..raw_text.shards import Shards, read_group
from .objective import Objective

# These were chosen by LAS on dev sets, after training on the treebank.
BATCH_WORDS = 1100
LEARN_RATE = 0.006
WARM_UP_STEPS = 100
ADAM: dict[str, Any] = {"beta2": 0.98, "grad_clip": 1.0, "table_scale": 2.0, "use_averages": False}


def train_encoder(
    encoder: Encoder,
    shards: Shards,
    spelling: Spelling,
    checkpoint: Checkpoint,
    n_words: int,
    seed: int,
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
    if saved := checkpoint.load():
        trainer.restore(saved)
        say(f"Going on after {trainer.n_read:,} words.")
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
            checkpoint.save_if_due(trainer.snapshot)
    encoder.spelling = spelling


class _Trainer:
    """Adam, at a rate that warms up and then falls in a line, to 0 when `n_words` are read."""

    def __init__(self, objective: Objective, n_words: int) -> None:
        self.objective = objective
        self.n_words = n_words
        self.optimizer = create_adam(LEARN_RATE, **ADAM)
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

    def snapshot(self) -> Snapshot:
        """Return what has been learned, and how far the reading has come."""
        place = [self.n_groups, self.n_steps, self.n_read]
        return Snapshot({"place": place}, learned_arrays([self.objective], self.optimizer))

    def restore(self, snapshot: Snapshot) -> None:
        """Go back to what `snapshot` returned."""
        self.n_groups, self.n_steps, self.n_read = snapshot.facts["place"]
        restore_learned([self.objective], self.optimizer, snapshot.arrays)
