"""The work on one chunk: read it, parse it and format it. Only text goes in or out."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ..errors import InputError
from ..formats.chunks import Chunk
from ..formats.conll.reader import read_chunk
from ..formats.conll.sentence import SKIP_HINT, InvalidSentence, Sentence
from ..formats.running_text.readers import TextChunk
from ..model.decoding.fixed_arcs import ArcConflict
from ..pipeline.loading import load_pipeline, use_gpu
from .annotator import Annotator
from .bare_pipeline import load_bare
from .direct_route import DirectRoute
from .options import ParseOptions
from .route import Route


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


def _open_routes(model: str, options: ParseOptions) -> tuple[Route, Route]:
    """Load a pipeline, and return its routes for CoNLL and for plain text."""
    if bare := load_bare(model):
        options.apply_to(bare.parser)
        bare.tokenizer.as_written |= options.as_written
        route = DirectRoute(bare.parser, bare.name, bare.tokenizer, options, reads_tags=False)
        return route, route
    from .routing import choose_routes  # which imports spaCy

    return choose_routes(load_pipeline(model), options)[:2]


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


class Worker:
    """A loaded pipeline that turns Tasks into Results. `folder` has a copy of the model."""

    def __init__(self, options: ParseOptions, folder: str | None = None) -> None:
        use_gpu(options.gpu_id)
        self.annotator = Annotator(*_open_routes(folder or options.model, options), options)
        self.skip_invalid = options.skip_invalid

    def __call__(self, task: Task) -> Result:
        result = Result(task.file, task.bytes_read, error=task.error)
        chunk = task.chunk
        if chunk is None:
            return result
        try:
            with _no_collection():
                if isinstance(chunk, Chunk):
                    texts, n_words, skipped = self.parse_conll(chunk)
                else:
                    texts, n_words = self.annotator.parse_passages(chunk.passages)
                    skipped = []
        except InvalidSentence as error:
            return result._replace(error=str(error) + SKIP_HINT)
        except InputError as error:
            return result._replace(error=f"{chunk.source}, from line {chunk.first_line}: {error}")
        output = "".join(texts).encode()
        result = result._replace(skipped=tuple(skipped), warnings=tuple(self.annotator.warnings))
        return result._replace(output=output, n_words=n_words)

    def parse_conll(self, chunk: Chunk) -> tuple[list[str], int, list[str]]:
        """Return a chunk's sentences as text, their number of words, and why any was skipped."""
        blocks = list(read_chunk(chunk))
        sentences = [block for block in blocks if isinstance(block, Sentence) and block.words]
        parsed: Iterator[str | InvalidSentence]
        try:
            parsed = iter(self.annotator.parse_sentences(sentences))
        except (ArcConflict, InvalidSentence):  # arcs that cannot be kept: find out whose
            parsed = map(self.parse_alone, sentences)
        texts = []
        skipped = []
        n_words = 0
        for block in blocks:
            outcome = next(parsed) if isinstance(block, Sentence) and block.words else block
            if isinstance(outcome, InvalidSentence):
                if not self.skip_invalid:
                    raise outcome
                skipped.append(str(outcome))
            elif isinstance(block, Sentence):
                n_words += len(block.words)
            texts.append(outcome.text if isinstance(outcome, InvalidSentence) else str(outcome))
        return texts, n_words, skipped

    def parse_alone(self, sentence: Sentence) -> str | InvalidSentence:
        """Return one sentence, parsed, or the fault that keeps it from being parsed."""
        try:
            return self.annotator.parse_sentences([sentence])[0]
        except ArcConflict as error:
            return sentence.fault(error.token + 1, error.cause)
        except InvalidSentence as error:
            return error
