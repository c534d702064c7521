"""The work that depends only on a word's form: its embedding, and the first layer's input gates."""

import os
from threading import Lock

import numpy
from numpy import ndarray

from .embed import SubwordEmbedding
from .lstm import BiLSTM

# This holds 8,192 forms of the default encoder, which covers most of the words of any text.
MAX_BYTES = 24 * 2**20
FLOAT_BYTES = 4


class GateCache:
    """For each form that has been met, its row of input gates.

    It is keyed by strings, which outlive a memory zone. A row is never written twice: when the
    table is full a new one is begun, so a thread that still reads the old one is not disturbed.
    """

    def __init__(self, embed: SubwordEmbedding, n_gates: int) -> None:
        self.embed_version = embed.derived
        self.process = os.getpid()
        self.lock = Lock()
        self.capacity = MAX_BYTES // (FLOAT_BYTES * n_gates)
        self.places: dict[str, int] = {}
        self.table = numpy.empty((0, n_gates), dtype="float32")

    @classmethod
    def of(cls, embed: SubwordEmbedding, lstm: BiLSTM) -> "GateCache":
        """Return the cache for these layers' present weights.

        A forked process begins its own, since another thread may have been writing to the parent's.
        """
        cache = lstm.derived.values.get("cache")
        if (
            cache is None
            or cache.embed_version is not embed.derived
            or cache.process != os.getpid()
        ):
            cache = lstm.derived.values["cache"] = cls(embed, 2 * len(lstm.weights("b0")))
        return cache

    def look_up(
        self, forms: list[str], embed: SubwordEmbedding, lstm: BiLSTM
    ) -> tuple[ndarray, ndarray]:
        """Return a table of shape (any, gates), and each form's row in it."""
        if len(forms) > self.capacity:
            gates = lstm.input_gates(embed.embed_forms(forms))
            return gates, numpy.arange(len(forms), dtype=numpy.intc)
        with self.lock:
            new = [form for form in forms if form not in self.places]
            if len(self.places) + len(new) > len(self.table):
                self.table = numpy.empty((self.capacity, self.table.shape[1]), dtype="float32")
                self.places = {}
                new = forms
            if new := list(dict.fromkeys(new)):
                first = len(self.places)
                end = len(self.places) + len(new)
                lstm.input_gates(embed.embed_forms(new), self.table[first:end])
                self.places.update(zip(new, range(first, end)))
            places = map(self.places.__getitem__, forms)
            return self.table, numpy.fromiter(places, numpy.intc, len(forms))
