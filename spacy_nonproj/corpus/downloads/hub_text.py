"""Raw text from a data set on the Hugging Face Hub. It needs the extra `parquet`."""

import json
import os
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ...formats.bookmark import BOOKMARK, Bookmark
from ...formats.checksums import content_checksum
from ...formats.output import open_output
from ...formats.progress import progress_bar
from .cache import cache_folder, holding
from .remote_file import RemoteFile
from .retries import DownloadError, NotThere, Retries, TryAgain, get, shown

HUB = "https://huggingface.co"
TEXT_COLUMN = "text"
# The text is kept in parts of about so many characters. A run that is cut off loses at most one.
PART_LENGTH = 2_000_000
ROWS_AT_ONCE = 64
BUFFER_SIZE = 2**21


@dataclass(frozen=True)
class HubText:
    """One language of a data set in Parquet, of which only the first file is read.

    folder: the language's folder in the data set.
    first_file: that file's name, or None if the folder must be listed to find it.
    n_words: the size of the language's text, if that is known.
    """

    title: str
    dataset: str
    folder: str
    first_file: str | None
    licence: str
    credit: str
    n_words: int | None

    @property
    def cache(self) -> Path:
        """Its folder in the cache."""
        return cache_folder(self.title, f"{_endpoint()}/{self.dataset}/{self.folder}")

    @property
    def page(self) -> str:
        """The address at which people can read about it."""
        return f"{HUB}/datasets/{self.dataset}"

    def url(self) -> str:
        """Return the address of the first file."""
        path = f"{self.folder}/{self.first_file}" if self.first_file else self._first_listed()
        return f"{_endpoint()}/datasets/{self.dataset}/resolve/main/{path}"

    def _first_listed(self) -> str:
        url = f"{_endpoint()}/api/datasets/{self.dataset}/tree/main/{self.folder}"
        retries = Retries(url)
        while True:
            try:
                with get(url, {}) as response:
                    listing = response.content
                break
            except TryAgain as failure:
                retries.after(failure)
        try:
            paths = [item["path"] for item in json.loads(listing) if item["type"] == "file"]
            return min(path for path in paths if path.endswith(".parquet"))
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise NotThere(f"{shown(url)}: no Parquet file is listed here.") from None


def fineweb(subset: str, n_words: int) -> HubText:
    """Return a subset of FineWeb-2, such as hun_Latn."""
    credit = "Penedo and others (2025), from Common Crawl, whose terms of use apply too"
    return HubText(
        f"FineWeb-2, {subset}",
        "HuggingFaceFW/fineweb-2",
        f"data/{subset}/train",
        "000_00000.parquet",
        "ODC-By 1.0",
        credit,
        n_words,
    )


def wikipedia(code: str) -> HubText:
    """Return a Wikipedia, which may not exist. Its files are named by how many there are."""
    return HubText(
        f"Wikipedia, {code}",
        "wikimedia/wikipedia",
        f"20231101.{code}",
        None,
        "CC BY-SA 3.0",
        "Wikipedia's authors",
        None,
    )


def _endpoint() -> str:
    """Return the Hub's address. HF_ENDPOINT names a mirror, as for the Hub's own client."""
    return (os.environ.get("HF_ENDPOINT") or HUB).rstrip("/")


class Part(NamedTuple):
    """Some documents, as a file of JSON Lines in the cache, with their characters counted."""

    path: Path
    n_rows: int
    length: int


def read_parts(text: HubText) -> Generator[Part, None, None]:
    """Yield the text's parts in order. Each is downloaded when it is asked for, if not cached."""
    folder = text.cache
    with holding(folder):
        bookmark = Bookmark(folder / BOOKMARK, text.folder, is_for_any_release=True)
        noted = bookmark.read() or {"parts": [], "is_whole": False}
        parts: list[Any] = []
        for n_rows, length, checksum in noted["parts"]:
            part = Part(_part_path(folder, len(parts)), n_rows, length)
            if content_checksum(part.path) != checksum:
                break
            parts.append([n_rows, length, checksum])
            yield part
        if noted["is_whole"] and parts == noted["parts"]:
            return
        for rows in _download_rows(text, sum(n_rows for n_rows, _, _ in parts)):
            part = Part(_part_path(folder, len(parts)), len(rows), sum(map(len, rows)))
            with open_output(part.path) as file:
                lines = (json.dumps({TEXT_COLUMN: row}, ensure_ascii=False) for row in rows)
                file.write(("\n".join(lines) + "\n").encode())
            parts.append([part.n_rows, part.length, content_checksum(part.path)])
            bookmark.write(parts=parts, is_whole=False)
            yield part
        bookmark.write(parts=parts, is_whole=True)


def _part_path(folder: Path, number: int) -> Path:
    return folder / f"{number:05}.jsonl.gz"


def _download_rows(text: HubText, first_row: int) -> Iterator[list[str]]:
    """Yield the documents from `first_row` on, as many at a time as make a part."""
    from pyarrow import ArrowException

    remote = RemoteFile(text.url())
    rows: list[str] = []
    length = 0
    with progress_bar(unit="B", desc=text.title, leave=False) as bar:
        try:
            for row in _documents(remote, first_row):
                bar.update(remote.n_downloaded - bar.n)
                rows.append(row)
                length += len(row)
                if length >= PART_LENGTH:
                    yield rows
                    rows = []
                    length = 0
        except (ArrowException, OSError, UnicodeError):
            raise DownloadError(f"{shown(remote.url)}: this is not sound Parquet.") from None
    if rows:
        yield rows


def _documents(remote: RemoteFile, first_row: int) -> Iterator[str]:
    """Yield the text of each row from `first_row` on. Other columns and row groups are not read."""
    from pyarrow.parquet import ParquetFile

    table = ParquetFile(
        remote, buffer_size=BUFFER_SIZE, pre_buffer=False, page_checksum_verification=True
    )
    if TEXT_COLUMN not in table.schema_arrow.names:
        raise DownloadError(f"{shown(remote.url)}: this has no column {TEXT_COLUMN!r}.")
    to_skip = first_row
    for group in range(table.num_row_groups):
        if (n_rows := table.metadata.row_group(group).num_rows) <= to_skip:
            to_skip -= n_rows
            continue
        for batch in table.iter_batches(ROWS_AT_ONCE, [group], [TEXT_COLUMN], use_threads=False):
            rows = batch.column(0).to_pylist()
            yield from (row if isinstance(row, str) else "" for row in rows[to_skip:])
            to_skip = max(0, to_skip - len(rows))
