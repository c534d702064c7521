"""A file on a server, of which only the parts that are read are downloaded."""

import io
from typing import Any

from .retries import BLOCK_SIZE, DownloadError, Retries, TryAgain, get, served_range, shown


class RemoteFile(io.RawIOBase):
    """Each read is a request for a range of bytes.

    version: the file's size and ETag, which tell whether it has been replaced.
    n_downloaded: the bytes so far.
    """

    def __init__(self, url: str) -> None:
        self.url = url
        self.version: tuple[int, str] | None = None
        self.size = 0
        self.n_downloaded = 0
        self._position = 0
        self._fetch(0, 1)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        origins = {io.SEEK_SET: 0, io.SEEK_CUR: self._position, io.SEEK_END: self.size}
        self._position = origins[whence] + offset
        return self._position

    def readinto(self, buffer: Any) -> int:
        data = self._fetch(self._position, min(len(buffer), self.size - self._position))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)

    def _fetch(self, start: int, length: int) -> bytearray:
        """Return some bytes of the file. A transfer that is cut short goes on from where it was."""
        data = bytearray()
        retries = Retries(self.url)
        while len(data) < length:
            try:
                self._add_range(data, start + len(data), start + length)
            except TryAgain as failure:
                retries.after(failure, len(data))
        self.n_downloaded += len(data)
        return data

    def _add_range(self, data: bytearray, start: int, end: int) -> None:
        with get(self.url, {"Range": f"bytes={start}-{end - 1}"}) as response:
            served = served_range(response)
            if not served or served[0] != start:
                raise DownloadError(f"{shown(self.url)}: the server does not send parts of files.")
            version = (served[1], response.headers.get("ETag", ""))
            if self.version not in (None, version):
                raise DownloadError(f"{shown(self.url)}: the file was replaced as it was read.")
            self.version = version
            self.size = served[1]
            for block in response.iter_content(BLOCK_SIZE):
                data += block[: end - start]
                start += len(block)
                if start >= end:
                    return
        raise TryAgain("the transfer was cut short")
