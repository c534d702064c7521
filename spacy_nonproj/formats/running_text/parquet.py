"""Parquet, with a document in each row. It needs the extra `parquet`."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import TemporaryFile
from typing import IO, Any

from ...errors import InputError
from ...files.input import PARQUET, TextFile
from .passages import Passage, TextOptions
from .records import ID_KEYS, missing_key, read_records

ROWS_AT_ONCE = 64
# Without a buffer of its own, the library reads a whole group of rows into memory.
BUFFER_SIZE = 2**20


def is_in_format(file: TextFile) -> bool:
    """Whether the file begins as Parquet does."""
    return bool(re.match(PARQUET, file.first_bytes))


def read(file: TextFile, options: TextOptions) -> Iterator[Passage]:
    """Yield the paragraphs of each row's text."""
    rows = enumerate(_rows(file, options.text_key), 1)
    return read_records(rows, dict, f"{file.name}, row", options)


def _rows(file: TextFile, text_key: str) -> Iterator[dict[str, Any]]:
    """Yield each row's text and id, by the names of their columns."""
    try:
        from pyarrow import ArrowException
        from pyarrow.parquet import ParquetFile
    except ImportError:
        raise InputError(
            f"{file.name}: this is Parquet, which needs the extra `parquet`: pip install pyarrow"
        ) from None
    try:
        with _seekable(file) as stream:
            table = ParquetFile(stream, buffer_size=BUFFER_SIZE, pre_buffer=False)
            names = table.schema_arrow.names
            if text_key not in names:
                raise InputError(f"{file.name}: {missing_key(text_key, 'column', names)}")
            columns = [name for name in dict.fromkeys((text_key, *ID_KEYS)) if name in names]
            for batch in table.iter_batches(ROWS_AT_ONCE, columns=columns, use_threads=False):
                file.bytes_read = max(file.bytes_read, stream.tell())
                yield from batch.to_pylist()
    except (ArrowException, OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or "this Parquet file is damaged or cut short"
        raise InputError(f"{file.name}: cannot be read: {cause}.") from None


@contextmanager
def _seekable(file: TextFile) -> Iterator[IO[bytes]]:
    """Open the file, or a copy if it is a pipe or is packed. Parquet is read from its end."""
    if str(file.path) != "-" and file.path.is_file():
        with open(file.path, "rb") as stream:
            if re.match(PARQUET, stream.read(len(file.first_bytes))):
                yield stream
                return
    with TemporaryFile() as copy:
        copy.writelines(file.blocks())
        yield copy
