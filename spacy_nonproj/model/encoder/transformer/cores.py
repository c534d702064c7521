"""Running a transformer on several cores, with a part of the batch on each."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import torch

from .arithmetic import Arithmetic

Item = TypeVar("Item")
Result = TypeVar("Result")

# PyTorch's number of threads is one setting for the process, so one caller at a time may change it.
_lock = threading.Lock()


def _after_fork() -> None:
    """No thread survives a fork, and a child that waited for one would hang."""
    global _lock
    _lock = threading.Lock()
    torch.set_num_threads(1)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


def cores_work_apart(arithmetic: Arithmetic, device: torch.device) -> bool:
    """Return whether each core should take a part of a batch, and not a share of every product.

    Our products in integers use one core each. PyTorch shares out its own, but two cores are a
    tenth faster with half a batch each. A batch has too few parts to keep more cores busy.
    """
    return arithmetic.in_integers or (device.type == "cpu" and torch.get_num_threads() <= 2)


def on_each_core(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """Return the work's result for each item, from as many threads as PyTorch would have used."""
    with _lock:
        n_threads = torch.get_num_threads()
        if n_threads > 1 and len(items) > 1:
            pool = ThreadPoolExecutor(n_threads, initializer=torch.set_num_threads, initargs=(1,))
            try:
                return list(pool.map(work, items))
            finally:
                pool.shutdown(cancel_futures=True)
                torch.set_num_threads(n_threads)
    return list(map(work, items))
