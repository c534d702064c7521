"""The one way in which work is resumed: a note of how far it has come, and of what it depends on.

`parse` keeps a bookmark for each output file, and `train` and `pretrain` one for each stage.
"""

import hashlib
import json
from importlib.metadata import version
from pathlib import Path
from typing import Any

from .folders import visible_files
from .output import remove_partial, replacing_file

# The name of the bookmark of a folder that holds one piece of work.
BOOKMARK = ".bookmark"
READ_SIZE = 2**20


class Bookmark:
    """A small file that says how far some work has come.

    `made_from` is all that the result depends on: settings, and checksums of files. A bookmark that
    is damaged, or was left by work on anything else or by another release, is ignored.
    A download does not depend on the release, so its bookmark `is_for_any_release`.
    """

    def __init__(self, path: Path, *made_from: Any, is_for_any_release: bool = False) -> None:
        self.path = path
        release = None if is_for_any_release else version("spacy-nonproj")
        self.made_from = checksum_of(release, *made_from)

    def read(self) -> dict[str, Any] | None:
        """Return what this work last gave to `write`, or None if it has not begun."""
        try:
            note = json.loads(self.path.read_bytes())
            is_ours = note["checksum"] == checksum_of(self.made_from, note["place"])
            return note["place"] if is_ours else None
        except (OSError, ValueError, KeyError, TypeError, RecursionError):
            return None

    def write(self, **place: Any) -> None:
        """Note that the work has begun, with any values that say how far it has come."""
        note = {"place": place, "checksum": checksum_of(self.made_from, place)}
        with replacing_file(self.path) as file:
            file.write(json.dumps(note).encode())

    def finish(self, *results: Path, **facts: Any) -> None:
        """Note that the work is done, and has made these files or folders."""
        self.write(results=list(map(content_checksum, results)), **facts)

    def is_finished(self, *results: Path) -> bool:
        """Whether the work was done, and its results are still as they were then."""
        noted = (self.read() or {}).get("results")
        return any(noted or ()) and noted == list(map(content_checksum, results))

    def remove(self) -> None:
        """Forget the work."""
        self.path.unlink(missing_ok=True)
        remove_partial(self.path)


def read_any_work(path: Path) -> dict[str, Any]:
    """Return what a bookmark was last given, by whatever work. It is empty if there is none."""
    try:
        return dict(json.loads(path.read_bytes())["place"])
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return {}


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
