"""Reading a file of any format in chunks: of CoNLL as it stands, or of running text as passages."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, Protocol

from ...errors import InputError
from ...files.folders import CONLL_SUFFIXES
from ...files.input import TextFile
from ...files.output import plain_suffix
from ..chunks import TEXT_CHUNK_SIZE, Chunk, read_chunks
from . import html_page, json_lines, numbered_lines, parquet, tei
from .markup import root_name
from .passages import Passage, TextOptions
from .plain_text import read_passages

# What the user can name. The other formats cannot be mistaken for anything else.
FORMATS = ("auto", "conll", "text", "lines", "jsonl", "tei")


class Format(Protocol):
    """What the module of a format has."""

    def is_in_format(self, file: TextFile) -> bool:
        """Tell from the file's beginning, without using it up."""

    def read(self, file: TextFile, options: TextOptions) -> Iterator[Passage]:
        """Yield the file's passages, with no more of it in memory than they need."""


# They are tried in this order. A file that is in none is CoNLL or plain text.
READERS: dict[str, Format] = {
    "parquet": parquet,
    "jsonl": json_lines,
    "tei": tei,
    "html": html_page,
    "numbered lines": numbered_lines,
}


class TextChunk(NamedTuple):
    """Some passages of a file. `source` is the file's name, for messages."""

    source: str
    first_line: int
    passages: list[Passage]


def format_of(file: TextFile) -> str | None:
    """Return the name in READERS of the format that a file's content shows, if there is one."""
    return next((name for name, reader in READERS.items() if reader.is_in_format(file)), None)


def read_any_format(file: TextFile, options: TextOptions) -> Iterator[Chunk | TextChunk]:
    """Yield a file's chunks. Where they are cut depends on the text, not on how it was stored."""
    name: str | None = options.format
    if name == "lines" and numbered_lines.is_in_format(file):
        name = "numbered lines"
    elif name == "auto" and plain_suffix(file.path) not in CONLL_SUFFIXES:
        name = format_of(file)
        if name is None and not file.is_lenient:  # Raw text for training is sifted anyway.
            _refuse_other_formats(file)
    if name in READERS:
        yield from _in_chunks(READERS[name].read(file, options), file.name)
        return
    offset = 0
    for chunk in read_chunks(file, options.format):
        if chunk.layout.format == "conll":
            yield chunk
        else:
            yield TextChunk(chunk.source, chunk.first_line, list(read_passages(chunk, offset)))
        offset += len(chunk.text)


def _refuse_other_formats(file: TextFile) -> None:
    json_lines.refuse_one_value(file)
    if root := root_name(file):
        raise InputError(
            f"{file.name}: this is XML with the root <{root}>, and of XML only TEI and XHTML can "
            "be read. Take its text out first, or pass --input-format text."
        )


def _in_chunks(passages: Iterable[Passage], source: str) -> Iterator[TextChunk]:
    waiting: list[Passage] = []
    size = 0
    for passage in passages:
        waiting.append(passage)
        size += len(passage.text)
        if size >= TEXT_CHUNK_SIZE:
            yield TextChunk(source, waiting[0].line, waiting)
            waiting = []
            size = 0
    if waiting:
        yield TextChunk(source, waiting[0].line, waiting)
