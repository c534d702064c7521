"""The work of `parse` on one chunk of a file: read, split, annotate, write.

Only text goes in or out, so a worker may be in another process, or on another machine.
"""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from ..errors import InputError
from ..formats.chunks import Chunk
from ..formats.conll.reader import read_chunk
from ..formats.conll.sentence import SKIP_HINT, InvalidSentence, Sentence
from ..formats.running_text.readers import TextChunk
from ..model.decoding.fixed_arcs import ArcConflict
from ..pipeline.loading import load_pipeline, use_gpu
from .parse_options import ParseOptions
from .routes import choose_route
from .writing import ParseWriter


class Task(NamedTuple):
    """A chunk to parse. A file's last task has none, and has an error if reading failed.

    file: the file's place in the job.
    bytes_read: how far into the file the chunk ends, for the progress bar.
    """

    file: int
    bytes_read: int
    chunk: Chunk | TextChunk | None
    error: str | None = None


class Result(NamedTuple):
    """A parsed chunk, or the error that stops its file.

    skipped: a message for each invalid sentence that was copied through.
    """

    file: int
    bytes_read: int
    output: bytes = b""
    n_words: int = 0
    skipped: tuple[str, ...] = ()
    error: str | None = None
    warnings: tuple[str, ...] = ()


class Worker:
    """A loaded pipeline that turns Tasks into Results. `folder` has a copy of the model.

    It parses in spaCy's memory zones, so that it forgets each chunk's words.
    """

    def __init__(self, options: ParseOptions, folder: str | None = None) -> None:
        use_gpu(options.gpu_id)
        self.options = options
        self.route = choose_route(load_pipeline(folder or options.model), options)
        self.text_route = self.route.for_text()
        self.writer = ParseWriter(options)

    def parse_text(self, chunk: TextChunk) -> tuple[list[str], int]:
        """Return the sentences of running text as CoNLL-U, and how many words they have."""
        with self.text_route.nlp.memory_zone():
            tokens = self.text_route.split(chunk.passages)
            parsed = self.text_route.annotate(tokens)
            return self.writer.as_new_sentences(chunk.passages, parsed)

    def parse_sentences(self, sentences: Sequence[Sentence]) -> list[str]:
        """Give CoNLL sentences their new arcs and tags, and return each as text."""
        with self.route.nlp.memory_zone():
            tokens = self.route.words(sentences)
            parsed = self.route.annotate(tokens)
            return self.writer.into_sentences(sentences, parsed)

    def __call__(self, task: Task) -> Result:
        result = Result(task.file, task.bytes_read, error=task.error)
        chunk = task.chunk
        if chunk is None:
            return result
        try:
            with _no_collection():
                if isinstance(chunk, Chunk):
                    texts, n_words, skipped = self._parse_conll(chunk)
                else:
                    texts, n_words = self.parse_text(chunk)
                    skipped = []
        except InvalidSentence as error:
            return result._replace(error=str(error) + SKIP_HINT)
        except InputError as error:
            return result._replace(error=f"{chunk.source}, from line {chunk.first_line}: {error}")
        output = "".join(texts).encode()
        result = result._replace(skipped=tuple(skipped), warnings=tuple(self.writer.warnings))
        return result._replace(output=output, n_words=n_words)

    def _parse_conll(self, chunk: Chunk) -> tuple[list[str], int, list[str]]:
        """Return a chunk's sentences as text, their number of words, and why any was skipped."""
        blocks = list(read_chunk(chunk))
        sentences = [block for block in blocks if isinstance(block, Sentence) and block.words]
        parsed: Iterator[str | InvalidSentence]
        try:
            parsed = iter(self.parse_sentences(sentences) if sentences else ())
        except (ArcConflict, InvalidSentence):  # arcs that cannot be kept: find out whose
            parsed = map(self._parse_alone, sentences)
        texts = []
        skipped = []
        n_words = 0
        for block in blocks:
            outcome = next(parsed) if isinstance(block, Sentence) and block.words else block
            if isinstance(outcome, InvalidSentence):
                if not self.options.skip_invalid:
                    raise outcome
                skipped.append(str(outcome))
            elif isinstance(block, Sentence):
                n_words += len(block.words)
            texts.append(outcome.text if isinstance(outcome, InvalidSentence) else str(outcome))
        return texts, n_words, skipped

    def _parse_alone(self, sentence: Sentence) -> str | InvalidSentence:
        """Return one sentence, parsed, or the fault that keeps it from being parsed."""
        try:
            return self.parse_sentences([sentence])[0]
        except ArcConflict as error:
            return sentence.fault(error.token + 1, error.cause)
        except InvalidSentence as error:
            return error


@contextmanager
def _no_collection() -> Iterator[None]:
    """Hold back Python's collector of cycles, which would go through a chunk's lists many times."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
