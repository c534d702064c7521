"""Which files in an output folder `parse` may replace: only those that it has written."""

import re
from contextlib import closing
from pathlib import Path

from ..errors import InputError
from ..formats.bookmark import read_any_work
from ..formats.checksums import content_checksum
from ..formats.input import TextFile

WORD_LINE = re.compile(r"^\d+\t", re.MULTILINE)


class Claim:
    """What an output folder notes about one of its outputs.

    Once that is finished, its bookmark has its checksum. Until then a marker stands in for that.
    """

    def __init__(self, source: Path, output: Path, bookmark: Path) -> None:
        self.source = source
        self.output = output
        self.bookmark = bookmark
        self.marker = bookmark.with_suffix(".writing")

    def objection(self) -> str | None:
        """Return why the output must not be written, or None if it may be."""
        if not self.output.is_file() or self.marker.exists():
            return None
        note = read_any_work(self.bookmark)
        if "results" not in note:
            return "parse did not write it"
        if note.get("source", self.source.name) != self.source.name:
            return f"it is the parse of {note['source']}"
        is_unchanged = note["results"] == [content_checksum(self.output)]
        return (
            None if is_unchanged or not self._has_words() else "it was edited since it was parsed"
        )

    def _has_words(self) -> bool:
        try:
            with closing(TextFile(self.output)) as file:
                return bool(WORD_LINE.search(file.beginning))
        except InputError:
            return False

    def begin(self) -> None:
        """Note that the output is being written."""
        self.marker.parent.mkdir(parents=True, exist_ok=True)
        self.marker.touch()

    def end(self) -> None:
        """Take the marker away, if the bookmark has its place or there is no output to claim."""
        if not self.output.exists() or "results" in read_any_work(self.bookmark):
            self.marker.unlink(missing_ok=True)
