"""Training on two cores. Work is cut in the same halves on one, so the result is the same."""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import TypeVar

import numpy
from numpy.random import Generator
from threadpoolctl import ThreadpoolController

A = TypeVar("A")
B = TypeVar("B")
N_SEEDS = 2**31


class _ThreadState(threading.local):
    helper: ThreadPoolExecutor | None = None
    generator: Generator | None = None


_state = _ThreadState()
_libraries = cache(ThreadpoolController)


def has_two_cores() -> bool:
    """OMP_NUM_THREADS=1 is the usual way to ask a numerical program for one core."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return (usable or 1) > 1 and os.environ.get("OMP_NUM_THREADS") != "1"


@contextmanager
def two_cores() -> Iterator[None]:
    """Within this, `both` has a second thread. BLAS gets none, since its sums depend on them."""
    with _libraries().limit(limits=1, user_api="blas"), ThreadPoolExecutor(1) as helper:
        before, _state.helper = _state.helper, helper if has_two_cores() else None
        try:
            yield
        finally:
            _state.helper = before


def random_generator() -> Generator:
    """Seeded from numpy's global state, which spaCy seeds, and which threads must not share."""
    return _state.generator or numpy.random.default_rng(numpy.random.randint(N_SEEDS))


def random_seed() -> int:
    """Draw a seed for another generator."""
    return int(random_generator().integers(N_SEEDS))


def both(first: Callable[[], A], second: Callable[[], B]) -> tuple[A, B]:
    """Runs two jobs that write to nothing in common, side by side if there is a second thread."""
    helper = _state.helper
    if helper is None:
        return first(), second()
    pending, _state.helper = helper.submit(second), None
    try:
        return first(), pending.result()
    finally:
        _state.helper = helper


def seeded(job: Callable[[], A]) -> Callable[[], A]:
    """The job with its own random numbers, which it needs if it draws any within `both`."""
    generator = numpy.random.default_rng(random_seed())

    def run() -> A:
        before, _state.generator = _state.generator, generator
        try:
            return job()
        finally:
            _state.generator = before

    return run
