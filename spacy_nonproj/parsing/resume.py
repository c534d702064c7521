"""Output that a later run can go on with, if this one is cut off."""

import shutil
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from ..errors import cannot_write
from ..files.bookmarks import READ_SIZE, Bookmark, checksum_of
from ..files.locks import CHECKSUM_LENGTH, hidden_beside, is_stream, own_file
from ..files.output import PACKERS, PARTIAL, open_output, sync

# An input of fewer bytes than this is parsed in a second or two, and is simply begun again.
SMALLEST_INPUT = 2**19
# The bookmark is moved no more often than this, since each move waits for the disk.
BOOKMARK_SECONDS = 1


def is_worth_resuming(source: Path, output: Path) -> bool:
    """Whether both are ordinary files, and the input is large."""
    return not is_stream(output) and source.is_file() and source.stat().st_size >= SMALLEST_INPUT


class ResumableOutput:
    """Output that grows in a hidden file, uncompressed. A Bookmark says how much of that is whole.

    n_chunks: how many chunks of the input are in the hidden file.
    """

    def __init__(self, path: Path, bookmark: Bookmark) -> None:
        self.path = path
        self.bookmark = bookmark
        # Named for the bookmark too, so that only the run that owns that ever touches it.
        owner = checksum_of(bookmark.path.name)[:CHECKSUM_LENGTH]
        self.partial = hidden_beside(path.resolve(), f"{owner}.{PARTIAL}")
        self.n_chunks = 0
        self._size = 0
        self._checksum = 0
        self._marked_at = time.monotonic()
        place = bookmark.read() or {}
        if "size" in place and place["checksum"] == self._checksum_up_to(place["size"]):
            self.n_chunks = place["chunks"]
            self._size = place["size"]
            self._checksum = place["checksum"]

    def _checksum_up_to(self, size: int) -> int | None:
        """Return the CRC of the hidden file's first bytes, or None if it has not so many."""
        if not self.partial.is_file() or self.partial.stat().st_size < size:
            return None
        checksum = 0
        with open(self.partial, "rb") as file:
            for start in range(0, size, READ_SIZE):
                checksum = zlib.crc32(file.read(min(READ_SIZE, size - start)), checksum)
        return checksum

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """Give the hidden file to write on, and make that the output on success.

        After an interrupt it is kept for the next run, and after an error it is removed.
        """
        with own_file(self.path):
            is_kept = False
            try:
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
                if not is_kept:
                    self.bookmark.remove()
                    self.partial.unlink(missing_ok=True)

    def count_chunk(self, file: IO[bytes], written: bytes, may_stop_here: bool) -> None:
        """Count a chunk that has been written, and now and then move the bookmark past it."""
        self.n_chunks += 1
        self._checksum = zlib.crc32(written, self._checksum)
        if may_stop_here and time.monotonic() - self._marked_at > BOOKMARK_SECONDS:
            sync(file)
            self.bookmark.write(chunks=self.n_chunks, size=file.tell(), checksum=self._checksum)
            self._marked_at = time.monotonic()

    def _put_in_place(self) -> None:
        if self.path.suffix.lower() in PACKERS:
            with open_output(self.path) as output, open(self.partial, "rb") as file:
                shutil.copyfileobj(file, output)
        else:
            if self.path.exists():
                shutil.copymode(self.path, self.partial)
            self.partial.replace(self.path.resolve())
