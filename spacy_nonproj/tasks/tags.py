"""The parser's inventory of tags: the part of speech, and each feature, is a field of its own."""

from collections.abc import Iterable
from typing import Any

import numpy
from numpy import ndarray
from spacy.vocab import Vocab

# Fields that are token attributes. A feature's name cannot hold `=`, so these cannot clash.
POS, TAG = "=POS", "=TAG"
ABSENT = ""
MAX_REMEMBERED = 50_000
Column = tuple[str, str]


def columns_for(vocab: Vocab, tags: ndarray, with_tag: bool) -> set[Column]:
    """The fields and values in rows of POS, TAG and MORPH."""
    found: set[Column] = set()
    for field, values in zip((POS, TAG) if with_tag else (POS,), tags.T):
        found |= {(field, vocab.strings[value]) for value in set(values.tolist()) if value}
    for morph in set(tags[:, 2].tolist()):
        for name, value in _features(vocab.strings[morph]).items():
            found |= {(name, value), (name, ABSENT)}
    return found


def _features(morph: str) -> dict[str, str]:
    return dict(part.split("=", 1) for part in morph.split("|") if "=" in part)


class Tagset:
    """Each column of the tag head is one value of one field."""

    def __init__(self, columns: Iterable[Iterable[str]]) -> None:
        self.columns: list[Column] = [(field, value) for field, value in columns]  # noqa: C416
        self.numbers = {column: number for number, column in enumerate(self.columns)}
        self.names = list(dict.fromkeys(field for field, _ in self.columns))
        self.fields = numpy.array([self.names.index(f) for f, _ in self.columns], dtype=numpy.intc)
        self.features = [i for i, name in enumerate(self.names) if name not in (POS, TAG)]
        self.coarse = next((name for name in (TAG, POS) if name in self.names), None)
        self.coarse_columns = numpy.flatnonzero([f == self.coarse for f, _ in self.columns])
        self._gold_rows: dict[Any, list[int]] = {}
        self._morphs: dict[int, str] = {}

    def __len__(self) -> int:
        return len(self.columns)

    def gold_columns(self, vocab: Vocab, tags: ndarray) -> ndarray | None:
        """Shape (words, fields), with -1 where the tag is missing. None if a tag is new."""
        rows = []
        if TAG not in self.names:
            tags = tags * numpy.array([1, 0, 1], dtype=tags.dtype)
        for key in map(tuple, tags.tolist()):
            if key not in self._gold_rows:
                if (
                    not columns_for(vocab, numpy.array([key], "uint64"), True)
                    <= self.numbers.keys()
                ):
                    return None
                pos, tag, morph = (vocab.strings[value] for value in key)
                values = {POS: pos, TAG: tag, **_features(morph)}
                self._gold_rows[key] = [
                    self.numbers.get((name, values.get(name, ABSENT)), -1)
                    if morph or name in (POS, TAG)
                    else -1
                    for name in self.names
                ]
            rows.append(self._gold_rows[key])
        return numpy.array(rows, dtype=numpy.intc)

    def morphs(self, best: ndarray) -> tuple[list[str], ndarray]:
        """The distinct feature bundles in rows of best columns, and which one each row has."""
        columns = best[:, self.features]
        primes = numpy.uint64(1_000_003) ** numpy.arange(columns.shape[1], dtype="uint64")
        codes = columns.astype("uint64") @ primes
        distinct, firsts, which = numpy.unique(codes, return_index=True, return_inverse=True)
        if len(self._morphs) > MAX_REMEMBERED:
            self._morphs = {}
        known, bundles = self._morphs, []
        for code, row in zip(distinct.tolist(), firsts.tolist()):
            if code not in known:
                pairs = (self.columns[column] for column in columns[row].tolist())
                known[code] = "|".join(sorted(f"{n}={v}" for n, v in pairs if v)) or "_"
            bundles.append(known[code])
        return bundles, which

    def best_few(self, scores: ndarray, count: int) -> tuple[ndarray, ndarray]:
        """Each word's likeliest parts of speech, as ranks among them, with log-probabilities."""
        scores = numpy.nan_to_num(scores[:, self.coarse_columns])
        scores -= scores.max(axis=1, keepdims=True)
        scores -= numpy.log(numpy.exp(scores).sum(axis=1, keepdims=True))
        best = numpy.argsort(-scores, axis=1, kind="stable")[:, :count]
        return (
            numpy.ascontiguousarray(best, dtype=numpy.intc),
            numpy.ascontiguousarray(numpy.take_along_axis(scores, best, axis=1)),
        )
