"""Plain text as passages: its paragraphs, or its lines where each line is a sentence."""

from collections.abc import Iterator

from ..chunks import Chunk, ends_paragraph
from .passages import Passage, stretches


def read_passages(chunk: Chunk, offset: int) -> Iterator[Passage]:
    """Yield the passages of a chunk of plain text, which begins at an offset in its file's text."""
    is_by_line = chunk.layout.format == "lines"
    line = chunk.first_line
    starts_paragraph = chunk.starts_paragraph
    for start, end in stretches(chunk.text, is_by_line):
        own = chunk.text[start:end]
        yield Passage(own, line, str(line), offset + start, starts_paragraph, is_by_line)
        line += own.count("\n")
        starts_paragraph = ends_paragraph(own)
