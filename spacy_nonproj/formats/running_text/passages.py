"""Running text as passages, which is how every format hands it on."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ...errors import InputError
from ..chunks import CHUNK_SIZE, LINE_END, PARAGRAPH_END, best_cut

DEFAULT_TEXT_KEY = "text"


class Passage(NamedTuple):
    """Text that no sentence runs into or out of. It ends with the whitespace after it.

    line: where it is in its file, for messages.
    name: what the sent_id of each of its sentences begins with. No other in the file has it.
    offset: where it begins in its document's text.
    document: if it begins a document, that one's id, which may be empty.
    citations: each with the offset in `text` from which on it holds.
    """

    text: str
    line: int
    name: str
    offset: int
    starts_paragraph: bool = True
    is_one_sentence: bool = False
    document: str | None = None
    citations: tuple[tuple[int, str], ...] = ()


class TextOptions(NamedTuple):
    """How the user wants a file to be read.

    format: one of FORMATS.
    on_invalid: what to do with a record that cannot be read. With None it is an error.
    """

    format: str = "auto"
    text_key: str = DEFAULT_TEXT_KEY
    on_invalid: Callable[[InputError], None] | None = None


def stretches(text: str, is_by_line: bool = False) -> Iterator[tuple[int, int]]:
    """Yield the bounds of a text's paragraphs or lines, each with the whitespace after it."""
    first = len(text) - len(text.lstrip())
    breaks = (LINE_END if is_by_line else PARAGRAPH_END).finditer(text, first, len(text.rstrip()))
    edges = [0, *(match.end() for match in breaks), len(text)]
    return zip(edges, edges[1:])


def cut_place(text: str, start: int) -> int:
    """Return where to end a passage that begins at `start` and is too long to be held whole."""
    return best_cut(text, start + CHUNK_SIZE // 2, start + CHUNK_SIZE)


def documents(passages: Sequence[Passage]) -> Iterator[list[str]]:
    """Yield the texts of each run of passages that are from one document."""
    firsts = [i for i, passage in enumerate(passages) if not i or passage.document is not None]
    for first, end in zip(firsts, [*firsts[1:], len(passages)]):
        yield [passage.text for passage in passages[first:end]]
