"""The public functions. Everything else in the package may change; see docs/reference/api.md."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from spacy.tokens import Doc, Span
from spacy.vocab import Vocab

from .display.doc_pictures import render
from .errors import InputError
from .files.output import open_output
from .formats.conll.dialects import Writer
from .pipeline.docs.conll_source import stored_sentence_at
from .pipeline.docs.doc_arcs import restore_sentences
from .pipeline.docs.from_doc import from_doc
from .pipeline.docs.source_upgrade import upgrade_source_at
from .pipeline.docs.to_doc import to_doc
from .pipeline.extensions import register_extensions
from .sources.treebank import read_treebank
from .syntax.trees.projectivization import deprojectivize, projectivize
from .syntax.trees.structure import crossing_arcs

__all__ = [
    "InputError",
    "crossing_arcs",
    "deprojectivize",
    "projectivize",
    "read_docs",
    "render",
    "restore_sentences",
    "sentence_comments",
    "write_docs",
]

register_extensions()


def read_docs(vocab: Vocab, path: str | Path, *, encoding: str | None = None) -> Iterator[Doc]:
    """Yield a Doc for each sentence of a treebank, with its tags, lemmas, tree and confidence.

    The Doc keeps the sentence's comments, multiword ranges and empty nodes in its user data, so
    that `write_docs` can write them again.

    vocab: the pipeline's `nlp.vocab`, or a new Vocab.
    path: a CoNLL-U, CoNLL-X or `.spacy` file, or a folder of them.
    encoding: the file's encoding, if it is not UTF-8.
    """
    for pair in read_treebank(Path(path), encoding):
        yield to_doc(vocab, [pair], keep_source=True)


def sentence_comments(sentence: Doc | Span) -> dict[str, str]:
    """Return the `# key = value` comments of a sentence that was read from a CoNLL file.

    Common keys are `sent_id`, `text` and `citation`. The result is empty if the sentence came from
    no file, or if its tokens have been merged or split since.

    sentence: a Doc from `read_docs` or `convert`, or a Span of one. If it has several sentences,
        the first counts.
    """
    span = sentence[:]
    if span.start >= len(span.doc):
        return {}
    upgrade_source_at(span.doc, span.start)
    stored = stored_sentence_at(span.doc, span.start)
    return stored.comments() if stored else {}


def write_docs(docs: Iterable[Doc], path: str | Path) -> None:
    """Write Docs as CoNLL-U, or in the columns of the file that they were read from.

    docs: parsed Docs. One that came from `read_docs` keeps its comments and other lines. Any
        `head_confidence` goes into MISC.
    path: the file to write. It appears whole or not at all.
    """
    with open_output(Path(path)) as output:
        writer = Writer(output)
        for number, doc in enumerate(docs, 1):
            for sentence in from_doc(doc, str(number)):
                writer.write(sentence)
