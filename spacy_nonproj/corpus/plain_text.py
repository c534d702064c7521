"""Plain text as Docs: a paragraph each, or a sentence each where the lines are sentences."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy
from spacy.tokens import Doc

from ..formats.chunks import LINE_END, PARAGRAPH_END, Chunk, ends_paragraph
from ..pipeline.docs.arcs import start_values
from ..pipeline.tokenizer import Tokenizer

# spaCy's tokenizer takes quadratic time on an unbroken run of punctuation, so such runs are cut.
LONG_RUN, PIECE = re.compile(r"(?<!\S)\S{1000,}"), 100


class Passage(NamedTuple):
    name: str  # the number of its first line
    doc: Doc
    starts_paragraph: bool


def tokenize(tokenizer: Callable[[str], Doc], chunk: Chunk) -> Iterator[Passage]:
    """Each Doc ends with the whitespace after it."""
    text, line, starts_paragraph = chunk.text, chunk.first_line, chunk.starts_paragraph
    by_line, first = chunk.layout.format == "lines", len(text) - len(text.lstrip())
    breaks = (LINE_END if by_line else PARAGRAPH_END).finditer(text, first, len(text.rstrip()))
    edges = [0, *(match.end() for match in breaks), len(text)]
    for start, end in zip(edges, edges[1:]):
        own = text[start:end]
        doc = tokenizer(own) if isinstance(tokenizer, Tokenizer) else _make_doc(tokenizer, own)
        if by_line:
            doc.from_array(["SENT_START"], start_values(numpy.arange(len(doc)) == 0))
        yield Passage(str(line), doc, starts_paragraph)
        line, starts_paragraph = line + own.count("\n"), ends_paragraph(own)


def _make_doc(tokenizer: Callable[[str], Doc], text: str) -> Doc:
    cuts = [i for run in LONG_RUN.finditer(text) for i in range(run.start(), run.end(), PIECE)]
    if not cuts:
        return tokenizer(text)
    tokens = [t for a, b in zip([0, *cuts], [*cuts, len(text)]) for t in tokenizer(text[a:b])]
    return Doc(tokens[0].vocab, [t.text for t in tokens], [bool(t.whitespace_) for t in tokens])
