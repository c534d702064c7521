"""Plain text as passages: its paragraphs, or its lines where each line is a sentence."""

from collections.abc import Iterator
from typing import NamedTuple

from ..chunks import LINE_END, PARAGRAPH_END, Chunk, ends_paragraph


class Passage(NamedTuple):
    """Text that no sentence runs into or out of. It ends with the whitespace after it."""

    text: str
    first_line: int
    starts_paragraph: bool
    is_one_sentence: bool


def read_passages(chunk: Chunk) -> Iterator[Passage]:
    """Yield the passages of a chunk of plain text."""
    text = chunk.text
    is_by_line = chunk.layout.format == "lines"
    first = len(text) - len(text.lstrip())
    breaks = (LINE_END if is_by_line else PARAGRAPH_END).finditer(text, first, len(text.rstrip()))
    edges = [0, *(match.end() for match in breaks), len(text)]
    line = chunk.first_line
    starts_paragraph = chunk.starts_paragraph
    for start, end in zip(edges, edges[1:]):
        own = text[start:end]
        yield Passage(own, line, starts_paragraph, is_by_line)
        line += own.count("\n")
        starts_paragraph = ends_paragraph(own)
