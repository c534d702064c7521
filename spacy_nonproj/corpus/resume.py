"""Output that a later run can go on with, if this one is cut off."""

import hashlib
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from ..formats.bookmark import Bookmark
from ..formats.output import PACKERS, cannot_write, open_output, sync

# An input of fewer bytes than this is parsed in a second or two, and is simply begun again.
SMALLEST_INPUT = 2**19
# The bookmark is moved no more often than this, since each move waits for the disk.
BOOKMARK_SECONDS = 1
# A hidden file's name has so much of the output's name, and so much of a checksum of all of it.
NAME_LENGTH = 80
CHECKSUM_LENGTH = 6


def is_worth_resuming(source: Path, output: Path) -> bool:
    """Whether both are ordinary files, and the input is large."""
    is_file = str(output) != "-" and (output.is_file() or not output.exists())
    return is_file and source.is_file() and source.stat().st_size >= SMALLEST_INPUT


def hidden_beside(output: Path, suffix: str) -> Path:
    """Return the path of a hidden file that belongs to an output, and is the same in each run."""
    output = output.resolve()
    checksum = hashlib.sha256(os.fsencode(output.name)).hexdigest()[:CHECKSUM_LENGTH]
    return output.with_name(f".{output.name[:NAME_LENGTH]}.{checksum}.resume.{suffix}")


class ResumableOutput:
    """Output that grows in a hidden file, uncompressed. A Bookmark says how much of that is whole.

    n_chunks: how many chunks of the input are in the hidden file.
    """

    def __init__(self, path: Path, bookmark: Bookmark) -> None:
        self.path = path.resolve()
        self.bookmark = bookmark
        self.partial = hidden_beside(path, "partial")
        self.n_chunks = 0
        self._size = 0
        self._marked_at = time.monotonic()
        place = bookmark.read() or {}
        if (
            "size" in place
            and self.partial.is_file()
            and place["size"] <= self.partial.stat().st_size
        ):
            self.n_chunks = place["chunks"]
            self._size = place["size"]

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """Give the hidden file to write on, and make that the output on success.

        After an interrupt it is kept for the next run, and after an error it is removed.
        """
        is_kept = False
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            if not self.n_chunks:
                self.bookmark.remove()
            with open(self.partial, "ab") as file:
                file.truncate(self._size)
                file.seek(self._size)
                yield file
                sync(file)
            self._put_in_place()
        except (KeyboardInterrupt, SystemExit):
            is_kept = self.bookmark.read() is not None
            raise
        except OSError as error:
            raise cannot_write(self.path, error) from None
        finally:
            if not is_kept and self.path.parent.is_dir():
                self.bookmark.remove()
                self.partial.unlink(missing_ok=True)

    def count_chunk(self, file: IO[bytes], may_stop_here: bool) -> None:
        """Count a chunk that has been written, and now and then move the bookmark past it."""
        self.n_chunks += 1
        if may_stop_here and time.monotonic() - self._marked_at > BOOKMARK_SECONDS:
            sync(file)
            self.bookmark.write(chunks=self.n_chunks, size=file.tell())
            self._marked_at = time.monotonic()

    def _put_in_place(self) -> None:
        if self.path.suffix.lower() in PACKERS:
            with open_output(self.path) as output, open(self.partial, "rb") as file:
                shutil.copyfileobj(file, output)
        else:
            if self.path.exists():
                shutil.copymode(self.path, self.partial)
            self.partial.replace(self.path)
