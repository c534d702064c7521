"""A sentence a line, after a running number and a tab, as in the Leipzig corpora."""

import re
from collections.abc import Iterator
from itertools import pairwise

from ...files.input import TextFile
from ..chunks import read_chunks
from .passages import Passage, TextOptions
from .plain_text import read_passages

NUMBER = re.compile(r"\s*?([0-9]{1,15})\t")
NUMBERED_LINE = re.compile(rf"{NUMBER.pattern}(?=.*[^\W\d])[^\t]*")
ENDS_SENTENCE = re.compile(r"[^\w\s,;:-]\s*$")
HAS_TWO_SENTENCES = re.compile(r"[^\W\d]{4}[.!?] +\w|[。！？]\w")
# The numbers of so many lines must rise.
LINES_TRIED = 200
# So large a share of them must be one sentence. Numbered verse has less, and sections have more.
SENTENCE_SHARE = 0.7


def is_in_format(file: TextFile) -> bool:
    """Whether the file's first lines have rising numbers, and look like whole sentences."""
    lines = file.beginning.splitlines()
    lines = [line for line in lines[: min(LINES_TRIED, len(lines) - file.has_more)] if line.strip()]
    numbers = [int(match[1]) for line in lines if (match := NUMBERED_LINE.fullmatch(line))]
    if not lines or len(numbers) < len(lines) or any(a >= b for a, b in pairwise(numbers)):
        return False
    sentences = [x for x in lines if ENDS_SENTENCE.search(x) and not HAS_TWO_SENTENCES.search(x)]
    return len(sentences) >= SENTENCE_SHARE * len(lines)


def read(file: TextFile, options: TextOptions) -> Iterator[Passage]:
    """Yield each line without its number, which is its citation."""
    offset = 0
    for chunk in read_chunks(file, "lines"):
        for passage in read_passages(chunk, offset):
            if match := NUMBER.match(passage.text):
                yield passage._replace(
                    text=passage.text[match.end() :],
                    offset=passage.offset + match.end(),
                    citations=((0, match[1]),),
                )
            else:
                yield passage
        offset += len(chunk.text)
