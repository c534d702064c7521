"""The folder in which downloads are kept, for all runs and all outputs."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from ...formats.checksums import checksum_of
from ...formats.terminal import say

CHECKSUM_LENGTH = 12


def cache_root() -> Path:
    """Return NONPROJ_CACHE, or else a folder in the user's usual cache."""
    if named := os.environ.get("NONPROJ_CACHE"):
        return Path(named)
    usual = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(usual or Path.home() / ".cache", "spacy-nonproj")


def cache_folder(name: str, url: str) -> Path:
    """Return the folder for what comes from one address. `name` is for whoever looks inside."""
    safe = re.sub(r"[^\w.-]+", "-", name)
    return cache_root() / f"{safe}-{checksum_of(url)[:CHECKSUM_LENGTH]}"


@contextmanager
def holding(folder: Path) -> Iterator[None]:
    """Keep other runs out of a folder of the cache. If one is in it, wait for that."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(f"{folder}.lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        say(f"Waiting for another run to finish {folder}.")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()
