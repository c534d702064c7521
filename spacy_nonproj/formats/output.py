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

# A file that is being written is named by so much of its final name, a random ID, and this suffix.
NAME_LENGTH = 100
ID_LENGTH = 8
PARTIAL = ".partial"
# These levels of compression are quick enough to keep up with the parser.
GZIP_LEVEL = 6
XZ_LEVEL = 1
PACKERS: dict[str, Callable[[IO[bytes]], Any]] = {
    # No name and no time in the header, so the same text always gives the same bytes.
    ".gz": lambda file: gzip.GzipFile("", "wb", GZIP_LEVEL, file, mtime=0),
    ".bz2": lambda file: bz2.BZ2File(file, "wb"),
    ".xz": lambda file: lzma.LZMAFile(file, "wb", preset=XZ_LEVEL),  # noqa: SIM115
}


def plain_suffix(path: Path) -> str:
    """Return a file's extension in lower case, passing over that of any compression."""
    return (path.with_suffix("") if path.suffix.lower() in PACKERS else path).suffix.lower()


@contextmanager
def open_output(path: Path | None) -> Iterator[IO[bytes]]:
    """Open a file that appears only if the block ends without an error.

    It is compressed if its name says so. None and `-` are standard output.
    """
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
        raise cannot_write(path, error) from None


def cannot_write(path: Path, error: OSError) -> InputError:
    """Return the error to show the user when writing a file has failed."""
    return InputError(f"{path}: cannot be written: {error.strerror or error}.")


def sync(file: IO[bytes]) -> None:
    """Wait until all that was written to the file is on the disk."""
    file.flush()
    os.fsync(file.fileno())


@contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    """Open a hidden file beside the path, and rename that to the path on success."""
    if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
        with open(path, "wb") as file:
            yield file
        return
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{_partial_prefix(path)}{uuid.uuid4().hex[:ID_LENGTH]}{PARTIAL}")
    try:
        with open(partial, "xb") as file:
            yield file
            sync(file)
        if path.exists():
            shutil.copymode(path, partial)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def remove_partial(path: Path) -> None:
    """Remove what a killed run left of this file."""
    for partial in path.parent.glob(
        f"{glob.escape(_partial_prefix(path))}{'?' * ID_LENGTH}{PARTIAL}"
    ):
        partial.unlink(missing_ok=True)


def _partial_prefix(path: Path) -> str:
    return f".{path.name[:NAME_LENGTH]}."
