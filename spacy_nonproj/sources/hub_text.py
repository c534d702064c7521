"""Raw text from a data set on the Hugging Face Hub. It needs the extra `parquet`.

The Hub's own client does the requests, and so sees to tokens, mirrors, retries and working offline.
"""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock

from ..errors import InputError, first_line
from ..files.bookmarks import BOOKMARK, Bookmark, content_checksum
from ..files.output import open_output
from ..files.terminal import progress_bar
from ..formats.running_text.passages import DEFAULT_TEXT_KEY
from .cache import DownloadError, cache_folder, without_password

HUB = "https://huggingface.co"
TEXT_COLUMN = "text"


@dataclass(frozen=True)
class HubText:
    """One language of a data set in Parquet, of which only the first file is read.

    revision: the commit of the data set, so that every build reads the same text.
    folder: the language's folder in the data set.
    n_words: the size of the language's text, if that is known.
    """

    title: str
    dataset: str
    revision: str
    folder: str
    licence: str
    credit: str
    n_words: int | None

    @property
    def address(self) -> str:
        """The path of its folder in the Hub's file system."""
        return f"datasets/{self.dataset}@{self.revision}/{self.folder}"

    @property
    def cache(self) -> Path:
        """Its folder in the cache."""
        return cache_folder(self.title, self.address)

    @property
    def page(self) -> str:
        """The address at which people can read about it."""
        return f"{HUB}/datasets/{self.dataset}"


def fineweb(subset: str, n_words: int) -> HubText:
    """Return a subset of FineWeb-2, such as hun_Latn."""
    return HubText(
        title=f"FineWeb-2, {subset}",
        dataset="HuggingFaceFW/fineweb-2",
        revision="af9c13333eb981300149d5ca60a8e9d659b276b9",
        folder=f"data/{subset}/train",
        licence="ODC-By 1.0",
        credit="Penedo and others (2025), from Common Crawl, whose terms of use apply too",
        n_words=n_words,
    )


def wikipedia(code: str) -> HubText:
    """Return a Wikipedia, which may not exist."""
    return HubText(
        title=f"Wikipedia, {code}",
        dataset="wikimedia/wikipedia",
        revision="b04c8d1ceb2f5cd4588862100d08de323dccfbaa",
        folder=f"20231101.{code}",
        licence="CC BY-SA 3.0",
        credit="Wikipedia's authors",
        n_words=None,
    )


class Part(NamedTuple):
    """The documents of one row group, as a file of JSON Lines. `length` is in characters."""

    name: str
    length: int
    checksum: str | None


class CachedText:
    """The first parts of a HubText, as far as the cache has them whole.

    blob: the Hub's checksum of the file that they are from.
    is_whole: whether they are all that the file has.
    """

    def __init__(self, text: HubText) -> None:
        self.text = text
        self._bookmark = Bookmark(text.cache / BOOKMARK, text.address, is_for_any_release=True)
        self._read_bookmark()

    def _read_bookmark(self) -> None:
        noted = self._bookmark.read() or {"blob": None, "parts": [], "is_whole": False}
        self.blob = noted["blob"]
        self.parts: list[Part] = []
        for part in map(Part._make, noted["parts"]):
            if content_checksum(self.text.cache / part.name) != part.checksum:
                break
            self.parts.append(part)
        self.is_whole = noted["is_whole"] and len(self.parts) == len(noted["parts"])

    @property
    def length(self) -> int:
        """The number of characters in the parts."""
        return sum(part.length for part in self.parts)

    def paths(self, length: float) -> list[Path]:
        """Return the files with the text's first `length` characters, or with all that it has."""
        paths = []
        for part in self.parts:
            if length > 0:
                paths.append(self.text.cache / part.name)
            length -= part.length
        return paths

    def download(self, length: float) -> None:
        """Add parts until they have `length` characters. A failure keeps those that came."""
        self.text.cache.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(f"{self.text.cache}.lock"):
            self._read_bookmark()  # Another run may have added some.
            if self.is_whole or self.length >= length:
                return
            with _first_file(self.text) as (blob, table):
                if blob != self.blob:  # A mirror may serve another file under the same revision.
                    self.blob, self.parts = blob, []
                with progress_bar(unit="characters", total=length, desc=self.text.title) as bar:
                    while self.length < length and len(self.parts) < table.num_row_groups:
                        self._add_part(table)
                        bar.update(min(self.length, length) - bar.n)

    def _add_part(self, table: Any) -> None:
        """Download the text of the next row group. Its other columns are not read."""
        number = len(self.parts)
        column = table.read_row_group(number, [TEXT_COLUMN], use_threads=False)[TEXT_COLUMN]
        documents = [document or "" for document in column.to_pylist()]
        path = self.text.cache / f"{number:05}.jsonl.gz"
        with open_output(path) as file:
            for document in documents:
                record = json.dumps({DEFAULT_TEXT_KEY: document}, ensure_ascii=False)
                file.write(f"{record}\n".encode())
        self.parts.append(Part(path.name, sum(map(len, documents)), content_checksum(path)))
        self.is_whole = len(self.parts) == table.num_row_groups
        self._bookmark.write(blob=self.blob, parts=self.parts, is_whole=self.is_whole)


@contextmanager
def _first_file(text: HubText) -> Iterator[tuple[str, Any]]:
    """Give the checksum of a text's first file, and the file. Only what is read is downloaded."""
    from huggingface_hub import HfFileSystem
    from pyarrow.parquet import ParquetFile

    try:
        hub = HfFileSystem(endpoint=os.environ.get("HF_ENDPOINT"), skip_instance_cache=True)
        files: list[Any] = hub.ls(text.address, detail=True)
        tables = {file["name"]: file for file in files if file["name"].endswith(".parquet")}
        if not tables:
            raise DownloadError(f"{text.address}: there is no Parquet file here.")
        with hub.open(min(tables), cache_type="none") as file:
            table = ParquetFile(file, pre_buffer=False, page_checksum_verification=True)
            if TEXT_COLUMN not in table.schema_arrow.names:
                raise DownloadError(f"{min(tables)}: this has no column {TEXT_COLUMN!r}.")
            yield tables[min(tables)]["blob_id"], table
    except InputError:
        raise
    except Exception as error:  # The client passes on those of whichever HTTP library it has.
        raise DownloadError(without_password(f"{text.address}: {first_line(error)}")) from None
