"""The raw text of a run: the user's files, and the shards that they are sifted into."""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ...formats.bookmark import BOOKMARK, Bookmark
from ...formats.checksums import checksum_of, content_checksum
from ...formats.output import PACKERS, discard_folder
from ...formats.terminal import say
from ..treebanks.data import Treebanks
from .files import text_files
from .sentences import SentenceReader, TextReading
from .shards import Shards

# For guessing a text's length from its files' sizes: a word with its space, and what packing saves.
BYTES_PER_WORD = 6
PACKING_RATIO = 3


def guess_words(files: Sequence[Path]) -> int:
    """Guess the number of words in some files of text, without reading them."""
    n_bytes = sum(
        file.stat().st_size * (PACKING_RATIO if file.suffix.lower() in PACKERS else 1)
        for file in files
        if file.is_file()
    )
    return n_bytes // BYTES_PER_WORD


@dataclass
class RawText:
    """Files and folders of text, to be split as the `treebanks` are.

    output: the run's output folder.
    folder: the folder for the shards, within that.
    """

    paths: Sequence[Path]
    treebanks: Treebanks
    lang: str
    output: Path
    folder: Path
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

    @cached_property
    def shards(self) -> Shards:
        """The usable sentences. They are written on first use, unless an earlier run did that."""
        shards = Shards(self.folder / "shards")
        bookmark = Bookmark(self.folder / BOOKMARK, self.checksum)
        if not bookmark.is_finished(shards.folder):
            say("Reading the text.")
            shards.write(self.files, self.reading.encoding, self.reader)
            bookmark.finish(shards.folder)
        shards.report()
        return shards

    def sources(self) -> list[dict[str, str]]:
        """Return the entries for the list of sources in a pipeline's meta.json."""
        return [{"name": path.resolve().name, "role": "text"} for path in self.paths]

    def remove_shards(self) -> None:
        """Free the disk space that the shards take."""
        discard_folder(self.folder)
