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
    """A thread's second thread, if it has one now, and its own random numbers."""

    helper: ThreadPoolExecutor | None = None
    generator: Generator | None = None


_state = _ThreadState()
_libraries = cache(ThreadpoolController)


def has_two_cores() -> bool:
    """Whether training may use two cores. OMP_NUM_THREADS=1 is the usual way to ask for one."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return (usable or 1) > 1 and os.environ.get("OMP_NUM_THREADS") != "1"


@contextmanager
def two_cores() -> Iterator[None]:
    """Give `both` a second thread within the block. BLAS gets none, since that changes its sums."""
    with _libraries().limit(limits=1, user_api="blas"), ThreadPoolExecutor(1) as helper:
        before = _state.helper
        _state.helper = helper if has_two_cores() else None
        try:
            yield
        finally:
            _state.helper = before


def random_generator() -> Generator:
    """Return this job's random numbers, or else new ones from numpy's global state.

    spaCy seeds that state, and two threads must not share it.
    """
    return _state.generator or numpy.random.default_rng(numpy.random.randint(N_SEEDS))


def random_seed() -> int:
    """Draw a seed for another generator."""
    return int(random_generator().integers(N_SEEDS))


def both(first: Callable[[], A], second: Callable[[], B]) -> tuple[A, B]:
    """Run two jobs that write to nothing in common, side by side if there is a second thread."""
    helper = _state.helper
    if helper is None:
        return first(), second()
    pending = helper.submit(second)
    _state.helper = None
    try:
        return first(), pending.result()
    finally:
        _state.helper = helper


def seeded(job: Callable[[], A]) -> Callable[[], A]:
    """Return the job with a random generator of its own, as a job of `both` needs."""
    generator = numpy.random.default_rng(random_seed())

    def run() -> A:
        before = _state.generator
        _state.generator = generator
        try:
            return job()
        finally:
            _state.generator = before

    return run
