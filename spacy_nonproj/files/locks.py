"""One run owns an output while it writes it, and a second run is refused at once.

The lock is the operating system's, on a hidden file. It ends with the process, however that ends,
so a file that a killed run has left behind stops nobody.
"""

import errno
import hashlib
import os
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import takewhile
from pathlib import Path

from filelock import lock_descriptor

from ..errors import InputError, cannot_write
from .terminal import say

FOLDER_LOCK = ".nonproj.lock"
# A hidden file's name has so much of the output's name, and so much of a checksum of all of it.
NAME_LENGTH = 50
CHECKSUM_LENGTH = 8
# What a file system that has no locks answers, as some network drives do.
NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)


class _Held(threading.local):
    """The lock files that this thread holds, so that it may ask for one of them again."""

    def __init__(self) -> None:
        self.paths: set[Path] = set()


_held = _Held()
# The descriptors of all the locks that this process holds.
_descriptors: set[int] = set()


def _let_go_in_child() -> None:
    """Make a forked process give up its share of the locks, since it may outlive their owner."""
    while _descriptors:
        with open(os.devnull, "rb") as nothing:
            os.dup2(nothing.fileno(), _descriptors.pop())


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_let_go_in_child)


def hidden_beside(path: Path, suffix: str) -> Path:
    """Return the path of a hidden file that belongs to an output, and is the same in each run."""
    checksum = hashlib.sha256(os.fsencode(path.name)).hexdigest()[:CHECKSUM_LENGTH]
    return path.with_name(f".{path.name[:NAME_LENGTH]}.{checksum}.{suffix}")


def is_stream(path: Path) -> bool:
    """Whether an output is standard output, a device or a pipe, and so cannot be replaced."""
    return str(path) == "-" or (path.exists() and not path.is_file())


def is_among(output: Path | None, inputs: Iterable[Path | None]) -> bool:
    """Whether an output is one of some files, by whatever name. `-` is standard input."""
    if output is None or is_stream(output):
        return False
    for path in filter(None, inputs):
        with suppress(OSError, ValueError):  # One of the two is not there.
            status = os.fstat(sys.stdin.fileno()) if str(path) == "-" else path.stat()
            if os.path.samestat(status, output.stat()):
                return True
    return False


def refuse_replacing(output: Path | None, inputs: Iterable[Path | None]) -> None:
    """Raise an InputError if writing an output would destroy an input."""
    if is_among(output, inputs):
        raise InputError(f"{output}: this is an input, and would be lost. Choose another output.")


@contextmanager
def own_file(path: Path | None) -> Iterator[None]:
    """Own an output file within the block. None is standard output, which nobody owns."""
    if path is None or is_stream(path):
        yield
    else:
        with _holding(hidden_beside(Path(os.path.realpath(path)), "lock"), path):
            yield


@contextmanager
def own_folder(folder: Path) -> Iterator[None]:
    """Own an output folder within the block. A failure to write that names no file is given it."""
    with _holding(Path(os.path.realpath(folder), FOLDER_LOCK), folder):
        try:
            yield
        except OSError as error:
            if error.filename or isinstance(error, BrokenPipeError):
                raise
            raise cannot_write(folder, error) from None


@contextmanager
def _holding(lock: Path, output: Path) -> Iterator[None]:
    """Hold a lock file, and then remove it, with any folders that were made for it alone."""
    if lock in _held.paths:
        yield
        return
    try:
        new_folders = list(takewhile(lambda folder: not folder.exists(), lock.parents))
        descriptor = _acquire(lock, output)
    except OSError as error:
        raise cannot_write(output, error) from None
    _held.paths.add(lock)
    _descriptors.add(descriptor)
    try:
        yield
    finally:
        _held.paths.remove(lock)
        _descriptors.discard(descriptor)
        _release(lock, descriptor)
        with suppress(OSError):
            for folder in new_folders:
                folder.rmdir()


def _acquire(lock: Path, output: Path) -> int:
    """Lock the file, and return its descriptor."""
    while True:
        lock.parent.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(lock, os.O_RDWR | os.O_CREAT, 0o666)
        try:
            if not _try_to_lock(descriptor, output):
                raise InputError(
                    f"{output}: another run is writing this. Wait for it to end, or choose "
                    "another output."
                )
            # The last owner may have removed the file after we opened it. Then we begin again.
            with suppress(FileNotFoundError):
                if os.path.samestat(os.fstat(descriptor), lock.stat()):
                    return descriptor
        except BaseException:
            os.close(descriptor)
            raise
        os.close(descriptor)


def _try_to_lock(descriptor: int, output: Path) -> bool:
    """Return False if another run has the lock."""
    try:
        return lock_descriptor(descriptor, blocking=False)
    except OSError as error:
        if error.errno not in NO_LOCKS:
            raise
    say(f"Warning: {output}: this drive has no locks, so a second run would not be noticed.")
    return True


def _release(lock: Path, descriptor: int) -> None:
    """Remove the file while it is still locked, or on Windows just after: no open file can go."""
    if os.name == "nt":
        os.close(descriptor)
    with suppress(OSError):
        lock.unlink()
    if os.name != "nt":
        os.close(descriptor)
