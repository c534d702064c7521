"""Output that appears whole or not at all."""

import bz2
import gzip
import lzma
import os
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from ..errors import cannot_write
from .locks import hidden_beside, is_stream, own_file
from .zstandard import ZstdFile

# The suffix of the hidden file or folder in which an output grows.
PARTIAL = "partial"
# A folder gets this name before it is deleted, so that no half of it is left under its own.
DISCARDED = ".discarded"
# These levels of compression are quick enough to keep up with the parser.
GZIP_LEVEL = 6
XZ_LEVEL = 1
PACKERS: dict[str, Callable[[IO[bytes]], Any]] = {
    # No name and no time in the header, so the same text always gives the same bytes.
    ".gz": lambda file: gzip.GzipFile("", "wb", GZIP_LEVEL, file, mtime=0),
    ".bz2": lambda file: bz2.BZ2File(file, "wb"),
    ".xz": lambda file: lzma.LZMAFile(file, "wb", preset=XZ_LEVEL),  # noqa: SIM115
    ".zst": lambda file: ZstdFile(file, "wb"),
}


def plain_suffix(path: Path) -> str:
    """Return a file's extension in lower case, passing over that of any compression."""
    return (path.with_suffix("") if path.suffix.lower() in PACKERS else path).suffix.lower()


@contextmanager
def open_output(path: Path | None) -> Iterator[IO[bytes]]:
    """Own and open a file that appears only if the block ends without an error.

    It is compressed if its name says so. None and `-` are standard output.
    """
    if path is None or str(path) == "-":
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    with own_file(path), replacing_file(path) as file:
        if pack := PACKERS.get(path.suffix.lower()):
            with pack(file) as packed:
                yield packed
        else:
            yield file


def sync(file: IO[bytes]) -> None:
    """Wait until all that was written to the file is on the disk."""
    file.flush()
    os.fsync(file.fileno())


@contextmanager
def replacing_file(path: Path) -> Iterator[IO[bytes]]:
    """Open a hidden file beside the path, and rename that to the path on success.

    The caller owns the file, or the output that it belongs to.
    """
    with _naming_failure(path):
        if is_stream(path):
            with open(path, "wb") as file:
                yield file
            return
        target = Path(os.path.realpath(path))
        target.parent.mkdir(parents=True, exist_ok=True)
        remove_partial(target)
        partial = hidden_beside(target, PARTIAL)
        try:
            with open(partial, "xb") as file:
                yield file
                sync(file)
            if target.exists():
                shutil.copymode(target, partial)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)


def remove_partial(path: Path) -> None:
    """Remove what a killed run left of this file."""
    hidden_beside(path, PARTIAL).unlink(missing_ok=True)


@contextmanager
def replacing_folder(path: Path) -> Iterator[Path]:
    """Give a hidden folder to fill, and rename that to the path on success."""
    partial = hidden_beside(path, PARTIAL)
    with _naming_failure(path):
        _delete(partial)
        try:
            partial.mkdir(parents=True)
            yield partial
            for file in filter(Path.is_file, partial.rglob("*")):
                with open(file, "rb+") as written:
                    sync(written)
            move_folder(partial, path)
        finally:
            shutil.rmtree(partial, ignore_errors=True)


def move_folder(source: Path, target: Path) -> None:
    """Put a folder in the place of another, which is deleted only after that."""
    discarded = _set_aside(target)
    source.rename(target)
    _delete(discarded)


def discard_folder(path: Path) -> None:
    """Delete a folder if it exists, in such a way that it is either whole or gone."""
    _delete(_set_aside(path))


def _set_aside(path: Path) -> Path:
    discarded = path.with_name(DISCARDED)
    _delete(discarded)
    if os.path.lexists(path):
        path.rename(discarded)
    return discarded


def _delete(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


@contextmanager
def _naming_failure(path: Path) -> Iterator[None]:
    """Turn a failure to write into an InputError that names the output, and not a hidden file."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise cannot_write(path, error) from None
