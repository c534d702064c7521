"""Output that appears whole or not at all."""

import bz2
import glob
import gzip
import lzma
import os
import shutil
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from ..errors import InputError

PARTIAL = ".partial"
PACKERS: dict[str, Callable[[IO[bytes]], Any]] = {
    # No name and no time in the header, so the same text always gives the same bytes.
    ".gz": lambda file: gzip.GzipFile("", "wb", 6, file, mtime=0),
    ".bz2": lambda file: bz2.BZ2File(file, "wb"),
    ".xz": lambda file: lzma.LZMAFile(file, "wb", preset=1),  # noqa: SIM115
}


def plain_suffix(path: Path) -> str:
    """The extension, in lower case, before that of any compression."""
    return (path.with_suffix("") if path.suffix.lower() in PACKERS else path).suffix.lower()


@contextmanager
def open_output(path: Path | None) -> Iterator[IO[bytes]]:
    """Writes beside the file, and renames on success. None and `-` are standard output."""
    if path is None or str(path) == "-":
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    try:
        with _replacing(path) as file:
            if pack := PACKERS.get(path.suffix.lower()):
                with pack(file) as packed:
                    yield packed
            else:
                yield file
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}.") from None


@contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
        with open(path, "wb") as file:
            yield file
        return
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{_partial_prefix(path)}{uuid.uuid4().hex[:8]}{PARTIAL}")
    try:
        with open(partial, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, partial)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def remove_partial(path: Path) -> None:
    """Removes what a killed run left of this file."""
    for partial in path.parent.glob(f"{glob.escape(_partial_prefix(path))}{'?' * 8}{PARTIAL}"):
        partial.unlink(missing_ok=True)


def _partial_prefix(path: Path) -> str:
    return f".{path.name[:100]}."
