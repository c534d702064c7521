"""The raw text of a run: the user's files, and what splits and sifts them."""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ...formats.checksums import checksum_of, content_checksum
from ..treebanks.data import Treebanks
from .files import text_files
from .sentences import SentenceReader, TextReading


@dataclass
class RawText:
    """Files and folders of text, to be split as the `treebanks` are.

    output: the run's output folder, which is no part of the text.
    """

    paths: Sequence[Path]
    treebanks: Treebanks
    lang: str
    output: Path
    reading: TextReading

    def __post_init__(self) -> None:
        self.files = text_files(self.paths, self.reading.encoding, self.output)

    @cached_property
    def checksum(self) -> str:
        """A checksum of all that the shards depend on."""
        # A pipe cannot be told from the last one, so it always counts as new.
        contents = [content_checksum(file) or uuid.uuid4().hex for file in self.files]
        return checksum_of(contents, self.treebanks.checksum, self.lang, self.reading)

    @cached_property
    def reader(self) -> SentenceReader:
        """What splits and sifts the text."""
        return SentenceReader(self.treebanks, self.lang, self.reading)

    def sources(self) -> list[dict[str, str]]:
        """Return the entries for the list of sources in a pipeline's meta.json."""
        return [{"name": path.resolve().name, "role": "text"} for path in self.paths]
