"""Which features have an embedding, and how often each was seen."""

from typing import Any

import numpy
import srsly
from numpy import ndarray
from thinc.model import deserialize_attr, serialize_attr

from ...text.hashing.index import Index
from .subwords import signal_key

# No more passages than this are counted, so that a streamed corpus cannot fill the memory.
MAX_COUNTED_PASSAGES = 200_000
# A signal is an embedding that only training adds. The first two mark a word that pretraining has
# masked, whole or at its end. The others mark the words of treebanks other than the main one.
WHOLE_MASK, ENDING_MASK, FIRST_SOURCE = range(3)
N_SIGNALS = 10
SIGNAL_KEYS = numpy.array([signal_key(number) for number in range(N_SIGNALS)], dtype="uint64")
# A row number that adds nothing to a word's vector.
NO_ROW = -1


def source_signals(sources: ndarray) -> ndarray:
    """Return the signals of treebanks that are numbered from 1. If there are many, they share."""
    return FIRST_SOURCE + (sources - 1) % (N_SIGNALS - FIRST_SOURCE)


class FeatureVocabulary:
    """The features that have a row in the embeddings.

    keys, counts: each row's feature as a hash, and how often it was seen. The first rows have the
        key 0. Row c among them stands for any unknown feature in column c.
    counted: a digest of each passage that is in the counts, so that a second epoch adds nothing.
    """

    def __init__(self, keys: ndarray, counts: ndarray, counted: ndarray) -> None:
        self.keys = keys.copy()
        self.counts = counts.copy()
        self.counted = set(counted.tolist())
        self.n_columns = int((keys == 0).sum())
        self.index = Index()
        self.index.number(self.keys[self.n_columns :], self.n_columns)

    @classmethod
    def empty(cls, n_columns: int) -> "FeatureVocabulary":
        """Return a vocabulary in which every feature is unknown."""
        keys = numpy.zeros(n_columns, dtype="uint64")
        return cls(keys, keys.astype("float32"), keys[:0])

    def __len__(self) -> int:
        return len(self.keys)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(self.arrays().values())

    def arrays(self) -> dict[str, ndarray]:
        """Return the arguments from which it can be made again."""
        counted = numpy.array(sorted(self.counted), dtype="uint64")
        return {"keys": self.keys, "counts": self.counts, "counted": counted}

    def unknown_rows(self) -> ndarray:
        """For each column, return the row of an unknown feature."""
        return numpy.arange(self.n_columns, dtype=numpy.intc)

    def rows(self, keys: ndarray) -> ndarray:
        """Return the row of each feature. `keys` and the result have shape (words, columns)."""
        rows = self.index.values(keys)
        return numpy.where(rows, rows, self.unknown_rows())

    def signal_rows(self, signals: ndarray) -> ndarray:
        """Return the row of each signal, or NO_ROW if the vocabulary has none for it."""
        rows = self.index.values(SIGNAL_KEYS)
        return numpy.where(rows, rows, NO_ROW).astype(numpy.intc)[signals]

    def uncounted(self, keys: ndarray, edges: list[int]) -> ndarray:
        """Return the features of those passages that were not counted before, and note them.

        keys: shape (words, columns).
        edges: the index of each passage's first word, and last the number of words.
        """
        lengths = numpy.diff(edges)
        places = (numpy.arange(len(keys)) - numpy.repeat(edges[:-1], lengths)).astype("uint64")
        # A passage's digest is the sum of its keys, each times an odd number for its word's place.
        sums = numpy.append(numpy.uint64(0), numpy.cumsum(keys.sum(axis=1) * (2 * places + 1)))
        is_new = []
        for digest in numpy.diff(sums[edges]).tolist():
            is_new.append(digest not in self.counted and len(self.counted) < MAX_COUNTED_PASSAGES)
            if is_new[-1]:
                self.counted.add(digest)
        return keys[numpy.repeat(is_new, lengths)]

    def add_signals(self, capacity: int) -> None:
        """Give rows to the signals, as far as there is room among `capacity` rows."""
        self.add(SIGNAL_KEYS, numpy.zeros(N_SIGNALS), capacity)

    def add(self, keys: ndarray, counts: ndarray, capacity: int) -> ndarray:
        """Add to the counts of distinct keys. New ones get any free rows, commonest first.

        Returns the places in `keys` of those that got a row.
        """
        rows = self.index.values(keys)
        self.counts[rows[rows > 0]] += counts[rows > 0]
        new = numpy.flatnonzero((rows == 0) & (keys != 0))
        new = new[numpy.argsort(-counts[new], kind="stable")][: max(0, capacity - len(self))]
        self.index.number(keys[new], len(self))
        self.keys = numpy.append(self.keys, keys[new])
        self.counts = numpy.append(self.counts, counts[new].astype("float32"))
        return new


# These are for an encoder that is another component's model, which thinc saves.
@serialize_attr.register(FeatureVocabulary)
def _to_bytes(_: Any, vocabulary: FeatureVocabulary, name: str, model: Any) -> bytes:
    return srsly.msgpack_dumps(vocabulary.arrays())


@deserialize_attr.register(FeatureVocabulary)
def _from_bytes(_: Any, data: bytes, name: str, model: Any) -> FeatureVocabulary:
    arrays: Any = srsly.msgpack_loads(data)
    return FeatureVocabulary(**arrays)
