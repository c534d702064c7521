"""Plain text as Docs: a paragraph each, or a sentence each where the lines are sentences."""

import re
from collections.abc import Iterator

import numpy
from spacy.language import Language
from spacy.tokens import Doc

from ..conll.chunks import LINE_END, PARAGRAPH_END, Chunk
from ..words.doc_arcs import start_values

# spaCy's tokenizer takes quadratic time on an unbroken run of punctuation, so such runs are cut.
LONG_RUN, PIECE = re.compile(r"(?<!\S)\S{1000,}"), 100


def tokenize(nlp: Language, chunk: Chunk) -> Iterator[tuple[str, Doc]]:
    """Each Doc is named by its first line, and ends with the whitespace after it."""
    text, line = chunk.text, chunk.first_line
    by_line, first = chunk.layout.format == "lines", len(text) - len(text.lstrip())
    breaks = (LINE_END if by_line else PARAGRAPH_END).finditer(text, first, len(text.rstrip()))
    edges = [0, *(match.end() for match in breaks), len(text)]
    for start, end in zip(edges, edges[1:]):
        doc = _make_doc(nlp, text[start:end])
        if by_line:
            doc.from_array(["SENT_START"], start_values(numpy.arange(len(doc)) == 0))
        yield str(line), doc
        line += text.count("\n", start, end)


def _make_doc(nlp: Language, text: str) -> Doc:
    cuts = [i for run in LONG_RUN.finditer(text) for i in range(run.start(), run.end(), PIECE)]
    if not cuts:
        return nlp.tokenizer(text)
    tokens = [t for a, b in zip([0, *cuts], [*cuts, len(text)]) for t in nlp.tokenizer(text[a:b])]
    return Doc(nlp.vocab, [t.text for t in tokens], [bool(t.whitespace_) for t in tokens])
