"""Checksums, by which a rerun knows that a file or a setting is the same as before."""

import hashlib
import json
from pathlib import Path
from typing import Any

from .folders import visible_files

READ_SIZE = 2**20


def checksum_of(*values: Any) -> str:
    """Return a checksum of values that JSON can hold. Any other value counts by its `str`."""
    return hashlib.sha256(json.dumps(values, sort_keys=True, default=str).encode()).hexdigest()


def content_checksum(path: Path) -> str | None:
    """Return a checksum of a file, or of the files in a folder.

    It is None for what cannot be read, and for a pipe, which reading would use up.
    """
    try:
        if path.is_dir():
            files = (file for file in visible_files(path) if file.suffix != ".pyc")
            return checksum_of({f.relative_to(path).as_posix(): content_checksum(f) for f in files})
        if not path.is_file():
            return None
        digest = hashlib.sha256()
        with open(path, "rb") as file:
            while block := file.read(READ_SIZE):
                digest.update(block)
    except OSError:
        return None
    return digest.hexdigest()
