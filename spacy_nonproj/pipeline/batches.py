"""Cutting a stream of Docs into batches, and working on several at once."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TypeVar

from spacy.tokens import Doc

WORDS_PER_BATCH = 4096
Item = TypeVar("Item")
Result = TypeVar("Result")


def in_batches(docs: Iterable[Doc], max_docs: int) -> Iterator[list[Doc]]:
    """A batch also ends at a few thousand words, so that long Docs do not pile up."""
    batch, n_words = [], 0
    for doc in docs:
        batch.append(doc)
        n_words += len(doc)
        if len(batch) >= max_docs or n_words >= WORDS_PER_BATCH:
            yield batch
            batch, n_words = [], 0
    if batch:
        yield batch


def look_ahead(
    work: Callable[[Item], Result], items: Iterable[Item], n_threads: int
) -> Iterator[tuple[Item, Callable[[], Result]]]:
    """Each item in turn, with a function that gives its result or raises its error."""
    if n_threads == 1:
        yield from ((item, partial(work, item)) for item in items)
        return
    with ThreadPoolExecutor(n_threads) as pool:
        pending: deque[tuple[Item, Callable[[], Result]]] = deque()
        for item in items:
            pending.append((item, pool.submit(work, item).result))
            if len(pending) > n_threads:
                yield pending.popleft()
        yield from pending
