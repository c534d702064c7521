"""Cutting a stream of texts into batches, and working on several batches at once."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, TypeVar

# Batches of this size spread the cost of a call thinly, and their arrays still fit in the cache.
TOKENS_PER_BATCH = 4096
DOCS_PER_BATCH = 1000
Item = TypeVar("Item")
Result = TypeVar("Result")


def in_batches(
    items: Iterable[Item],
    max_items: int,
    max_tokens: int = TOKENS_PER_BATCH,
    count_tokens: Callable[[Any], int] = len,
) -> Iterator[list[Item]]:
    """Yield lists of up to `max_items`. One also ends at `max_tokens`, to bound the memory."""
    batch = []
    n_tokens = 0
    for item in items:
        batch.append(item)
        n_tokens += count_tokens(item)
        if len(batch) >= max_items or n_tokens >= max_tokens:
            yield batch
            batch = []
            n_tokens = 0
    if batch:
        yield batch


def look_ahead(
    work: Callable[[Item], Result], items: Iterable[Item], n_threads: int
) -> Iterator[tuple[Item, Callable[[], Result]]]:
    """Yield each item with a function that gives `work(item)`, or raises its error.

    With several threads, the work on the next few items has already begun.
    """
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
