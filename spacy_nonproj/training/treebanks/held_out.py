"""The sentences that are not to be learned from: those of the dev set, and those of `--exclude`."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from spacy.util import minibatch

from ...errors import InputError
from ...files.terminal import say
from ...formats.conll.reader import OnInvalid
from ...sources.treebank import read_treebank
from ...text.overlap import SentenceIndex
from ...text.tokens import Token, sentence_tokens
from .conventions import Pair

IN_DEV = "in the dev set"
EXCLUDED = "in an excluded treebank"
SENTENCES_AT_ONCE = 1000
# With no dev set, one sentence in so many stands in for it. The first is the second of the file.
HELD_OUT_INTERVAL = 10
# Sentences to leave out, under the cause for which they are.
HeldOut = dict[str, SentenceIndex]
# What the user has been told. Training reads a treebank many times, through several readers.
_reported: set[str] = set()


def tenth(pairs: Iterable[Pair], held_out: bool | None) -> Iterator[Pair]:
    """Yield the tenth that stands in for a dev set if `held_out`, the rest if not, or else all."""
    for index, pair in enumerate(pairs):
        if held_out is None or held_out == (index % HELD_OUT_INTERVAL == 1):
            yield pair


def read_excluded(paths: Sequence[Path], on_invalid: OnInvalid) -> HeldOut:
    """Read the treebanks whose sentences are to be left out of all others."""
    sentences: list[list[Token]] = []
    for path in paths:
        own = [sentence_tokens(s) for s, _ in read_treebank(path, None, on_invalid)]
        if not own:
            raise InputError(f"{path}: there are no sentences to exclude.")
        sentences += own
    return {EXCLUDED: SentenceIndex(sentences)} if sentences else {}


def causes(held_out: HeldOut, text: Sequence[Sequence[str]]) -> list[str | None]:
    """For each sentence of a text, return the cause for leaving it out, or None."""
    found: list[str | None] = [None] * len(text)
    for cause, index in held_out.items():
        found = [old or (cause if new else None) for old, new in zip(found, index.find(text))]
    return found


def leave_out(
    held_out: HeldOut, pairs: Iterable[Pair], name: str, *, always_tell: bool = False
) -> Iterator[Pair]:
    """Yield the sentences of the treebank `name` that are not held out, and then say how many were.

    Unless it is to `always_tell`, it says nothing that it has said before.
    """
    if not held_out:
        yield from pairs
        return
    counts = Counter[str | None]()
    for batch in minibatch(pairs, SENTENCES_AT_ONCE):
        found = causes(held_out, [sentence.column("FORM") for sentence, _ in batch])
        counts.update(found)
        yield from (pair for pair, cause in zip(batch, found) if not cause)
    for cause in filter(counts.get, held_out):
        _tell_once(_left_out(name, counts[cause], counts.total(), cause), always_tell)


def without_dev(
    dev: SentenceIndex, pairs: Iterable[Pair], name: str, *, always_tell: bool = False
) -> Iterator[Pair]:
    """Yield those of the main treebank's sentences that are not, whole, in the dev set too.

    Sharing a run of words is no cause here, since a text may well repeat its own phrases. If the
    dev set has them all, it only stands in for one, and they are all kept.
    """
    repeated = []
    n_kept = 0
    for pair in pairs:
        if pair[0].column("FORM") in dev:
            repeated.append(pair)
        else:
            n_kept += 1
            yield pair
    if not n_kept:
        yield from repeated
    elif repeated:
        _tell_once(_left_out(name, len(repeated), len(repeated) + n_kept, IN_DEV), always_tell)


def _left_out(name: str, count: int, total: int, cause: str) -> str:
    return f"{name}: left out {count:,} of {total:,} sentences, as {cause}."


def _tell_once(message: str, always_tell: bool) -> None:
    if always_tell or message not in _reported:
        _reported.add(message)
        say(message)
