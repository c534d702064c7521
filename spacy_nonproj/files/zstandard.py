"""Zstandard, which Python has built in from version 3.14 on."""

import sys
from typing import IO

if sys.version_info >= (3, 14):
    from compression.zstd import DecompressionParameter, ZstdError, ZstdFile
else:
    from backports.zstd import DecompressionParameter, ZstdError, ZstdFile

__all__ = ["ZstdError", "ZstdFile", "open_zstandard"]


def open_zstandard(stream: IO[bytes]) -> ZstdFile:
    """Open a stream for reading, with as long a window as `zstd --long` can give it."""
    window = DecompressionParameter.window_log_max
    return ZstdFile(stream, options={window: window.bounds()[1]})
