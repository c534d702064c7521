"""The one way in which work is resumed: a note of how far it has come, and of what it depends on.

`parse` keeps a bookmark for each output file, and `train` and `pretrain` one for each stage.
"""

import json
from importlib.metadata import version
from pathlib import Path
from typing import Any

from .checksums import checksum_of, content_checksum
from .output import open_output, remove_partial

# The name of the bookmark of a folder that holds one piece of work.
BOOKMARK = ".bookmark"


class Bookmark:
    """A small file that says how far some work has come.

    `made_from` is all that the result depends on: settings, and checksums of files. A bookmark that
    was left by work on anything else, or by another release, is ignored.
    """

    def __init__(self, path: Path, *made_from: Any) -> None:
        self.path = path
        self.made_from = checksum_of(version("spacy-nonproj"), *made_from)

    def read(self) -> dict[str, Any] | None:
        """Return what this work last gave to `write`, or None if it has not begun."""
        try:
            note = json.loads(self.path.read_bytes())
            return dict(note["place"]) if note["made_from"] == self.made_from else None
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def write(self, **place: Any) -> None:
        """Note that the work has begun, with any values that say how far it has come."""
        with open_output(self.path) as file:
            file.write(json.dumps({"made_from": self.made_from, "place": place}).encode())

    def finish(self, result: Path, **facts: Any) -> None:
        """Note that the work is done, and has made the file or folder `result`."""
        self.write(result=content_checksum(result), **facts)

    def is_finished(self, result: Path) -> bool:
        """Whether the work was done, and its result is still as it was then."""
        noted = (self.read() or {}).get("result")
        return noted is not None and noted == content_checksum(result)

    def remove(self) -> None:
        """Forget the work."""
        self.path.unlink(missing_ok=True)
        remove_partial(self.path)
