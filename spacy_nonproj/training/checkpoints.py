"""The file from which pretraining or training goes on, if it was stopped in the middle."""

import json
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy
from numpy import ndarray
from thinc.api import Model, Optimizer, get_current_ops

from ..files.output import remove_partial, replacing_file
from ..files.terminal import say
from ..model.layers.layer import CPU, TableGradient

FILE_NAME = "checkpoint.npz"
# Checkpoints take this share of the time, as far as these bounds on the time between them allow.
TIME_SHARE = 0.01
LEAST_SECONDS = 10.0
MOST_SECONDS = 180.0
# The optimizer's tables, each with an entry for each parameter. The last is only in our Adam.
OPTIMIZER_TABLES = ("mom1", "mom2", "averages", "nr_update", "ever_touched")
Arrays = dict[str, ndarray]


class Snapshot(NamedTuple):
    """What a checkpoint holds: what JSON can hold, and arrays by name."""

    facts: dict[str, Any]
    arrays: Arrays


class Checkpoint:
    """The latest Snapshot of the work in a folder.

    made_from: a checksum of all that the work depends on, as a Bookmark has it.
    """

    def __init__(self, folder: Path, made_from: str) -> None:
        self.path = folder / FILE_NAME
        self.made_from = made_from
        self._due = time.monotonic() + LEAST_SECONDS

    def save_if_due(self, take_snapshot: Callable[[], Snapshot]) -> None:
        """Replace the file, if enough time has passed."""
        began = time.monotonic()
        if began < self._due:
            return
        snapshot = take_snapshot()
        header = json.dumps([self.made_from, snapshot.facts], default=float).encode()
        arrays: dict[str, Any] = snapshot.arrays
        with replacing_file(self.path) as file:
            numpy.savez(file, header=numpy.frombuffer(header, "uint8"), **arrays)
        ended = time.monotonic()
        self._due = ended + min(max(LEAST_SECONDS, (ended - began) / TIME_SHARE), MOST_SECONDS)

    def load(self) -> Snapshot | None:
        """Return what an earlier run of this very work saved. Any other checkpoint is removed."""
        remove_partial(self.path)
        if not self.path.exists():
            return None
        try:
            with open(self.path, "rb") as file, numpy.load(file) as archive:
                arrays = dict(archive)
            made_from, facts = json.loads(arrays.pop("header").tobytes())
        except Exception:  # A zip file checks its content, and has many ways of failing.
            say(f"Warning: {self.path} is damaged, so this stage begins again.")
        else:
            if made_from == self.made_from:
                return Snapshot(facts, arrays)
        self.remove()
        return None

    def remove(self) -> None:
        """Delete the file, and what a killed run left of a newer one."""
        self.path.unlink(missing_ok=True)
        remove_partial(self.path)


def learned_arrays(models: Iterable[Model], optimizer: Optimizer) -> Arrays:
    """Return the models' weights, unrounded, and all that the optimizer keeps about them."""
    tables = {table: getattr(optimizer, table, None) or {} for table in OPTIMIZER_TABLES}
    # A shim may have the same id as a layer. Its parameters differ in having a dot in their names.
    torch_names = sorted({name for _, name in optimizer.nr_update if "." in name})
    arrays: Arrays = {}
    for place, owner in enumerate(_owners(models)):
        is_layer = isinstance(owner, Model)
        for name in filter(owner.has_param, owner.param_names) if is_layer else torch_names:
            key = (owner.id, name)
            values = {"weights": owner.get_param(name)} if is_layer else {}
            if is_layer and owner.has_grad(name):
                values["sparse"] = isinstance(owner.get_grad(name), TableGradient)
            values |= {table: entries[key] for table, entries in tables.items() if key in entries}
            arrays |= {f"{kind} {place} {name}": CPU.asarray(x) for kind, x in values.items()}
    return arrays


def restore_learned(models: Iterable[Model], optimizer: Optimizer, arrays: Arrays) -> None:
    """Put what `learned_arrays` returned into models that are built alike, and their optimizer."""
    owners = list(_owners(models))
    for key, array in arrays.items():
        kind, place, name = key.split(" ", 2)
        owner = owners[int(place)]
        ops = owner.ops if isinstance(owner, Model) else get_current_ops()
        value = ops.asarray(array) if array.ndim else array.item()
        if kind == "weights":
            owner.set_param(name, value)
        elif kind == "sparse":
            # What has once had a gradient takes each step, even if a batch adds nothing to it.
            owner.set_grad(name, ops.alloc(owner.get_param(name).shape))
            if value:
                owner.table_gradient(name)
        else:
            getattr(optimizer, kind)[owner.id, name] = value


def _owners(models: Iterable[Model]) -> Iterator[Any]:
    """Yield each layer, and each shim that wraps PyTorch. Unlike their ids, this order is fixed."""
    for model in models:
        for layer in model.walk():
            yield layer
            yield from layer.shims
