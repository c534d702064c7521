"""Which features have an embedding, and how often each was seen."""

from typing import Any

import numpy
import srsly
from numpy import ndarray
from thinc.model import deserialize_attr, serialize_attr

from ...text.hashing.index import Index

# No more Docs than this are counted, so that a streamed corpus cannot fill the memory.
MAX_COUNTED_DOCS = 200_000


class FeatureVocabulary:
    """keys, counts: by row of the embeddings. The first rows stand for an unknown feature, one for
    each column of features, and have the key 0.
    counted: a digest of each Doc that is in the counts, so that a second epoch adds nothing.
    """

    def __init__(self, keys: ndarray, counts: ndarray, counted: ndarray) -> None:
        self.keys, self.counts, self.counted = keys.copy(), counts.copy(), set(counted.tolist())
        self.n_columns = int((keys == 0).sum())
        self.index = Index()
        self.index.number(self.keys[self.n_columns :], self.n_columns)

    @classmethod
    def empty(cls, n_columns: int) -> "FeatureVocabulary":
        keys = numpy.zeros(n_columns, dtype="uint64")
        return cls(keys, keys.astype("float32"), keys[:0])

    @classmethod
    def from_format_1(cls, keys: ndarray, counts: ndarray, n_columns: int) -> "FeatureVocabulary":
        """There the arrays went on over the free rows, with the key 0."""
        size = n_columns + numpy.count_nonzero(keys)
        return cls(keys[:size], counts[:size], keys[:0])

    def __len__(self) -> int:
        return len(self.keys)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(self.arrays().values())

    def arrays(self) -> dict[str, ndarray]:
        counted = numpy.array(sorted(self.counted), dtype="uint64")
        return {"keys": self.keys, "counts": self.counts, "counted": counted}

    def rows(self, keys: ndarray) -> ndarray:
        """For keys of shape (words, columns)."""
        rows = self.index.values(keys)
        return numpy.where(rows, rows, numpy.arange(keys.shape[1], dtype=numpy.intc))

    def is_uncounted(self, digest: int) -> bool:
        """True once for each Doc."""
        is_new = digest not in self.counted and len(self.counted) < MAX_COUNTED_DOCS
        if is_new:
            self.counted.add(digest)
        return is_new

    def add(self, keys: ndarray, counts: ndarray, capacity: int) -> ndarray:
        """Counts distinct keys. New ones get rows, the commonest first, while there are any.

        Gives the places in `keys` of those that got one.
        """
        rows = self.index.values(keys)
        self.counts[rows[rows > 0]] += counts[rows > 0]
        new = numpy.flatnonzero((rows == 0) & (keys != 0))
        new = new[numpy.argsort(-counts[new], kind="stable")][: max(0, capacity - len(self))]
        self.index.number(keys[new], len(self))
        self.keys = numpy.append(self.keys, keys[new])
        self.counts = numpy.append(self.counts, counts[new].astype("float32"))
        return new


# For an encoder that is another component's model, which thinc saves.
@serialize_attr.register(FeatureVocabulary)
def _to_bytes(_: Any, vocabulary: FeatureVocabulary, name: str, model: Any) -> bytes:
    return srsly.msgpack_dumps(vocabulary.arrays())


@deserialize_attr.register(FeatureVocabulary)
def _from_bytes(_: Any, data: bytes, name: str, model: Any) -> FeatureVocabulary:
    arrays: Any = srsly.msgpack_loads(data)
    return FeatureVocabulary(**arrays)
