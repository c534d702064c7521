"""The one way in which work is resumed: a note of how far it has come, and of what it depends on.

`parse` keeps a bookmark for each output file, and `train` and `pretrain` one for each stage.
"""

import json
from importlib.metadata import version
from pathlib import Path
from typing import Any

from .checksums import checksum_of, content_checksum
from .output import remove_partial, replacing_file

# The name of the bookmark of a folder that holds one piece of work.
BOOKMARK = ".bookmark"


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
