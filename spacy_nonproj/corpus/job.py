"""Feeds files to workers, and writes what comes back in order."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, islice
from pathlib import Path

from ..errors import InputError
from ..formats.chunks import read_chunks
from ..formats.conll.reader import ALL_SKIPPED
from ..formats.input import TextFile, display_name
from ..formats.output import open_output
from ..formats.progress import Progress, say
from .folders import file_digest
from .resume import Resumable, is_worth_resuming
from .worker import Result, Task

Mapper = Callable[[Iterable[Task]], Iterator[Result]]


@dataclass
class Job:
    """`files` pairs each input with its output. A file that fails does not stop the others.

    `recipe` names the model and the settings, so that a file that was cut off can go on.
    """

    files: Sequence[tuple[Path, Path | None]]
    encoding: str | None
    format: str
    on_finished: Callable[[Path], None] | None = None
    recipe: Callable[[], str] | None = None
    failed: set[int] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.resumable: dict[int, Resumable] = {}
        self.warned: set[str] = set()

    def tasks(self) -> Iterator[Task]:
        for number, (path, output) in enumerate(self.files):
            n_done = 0
            if self.recipe and output and is_worth_resuming(path, output):
                self.resumable[number] = Resumable(output, f"{self.recipe()} {file_digest(path)}")
                n_done = self.resumable[number].n_chunks
            file, error = TextFile(path, self.encoding), None
            try:
                for chunk in islice(read_chunks(file, self.format), n_done, None):
                    if number in self.failed:
                        break
                    yield Task(number, file.bytes_read, chunk)
            except InputError as fault:
                error = str(fault)
            yield Task(number, file.bytes_read, None, error)

    def run(self, mapper: Mapper) -> int:
        """Gives the number of words parsed."""
        with Progress([path for path, _ in self.files]) as progress:
            for number, results in groupby(mapper(self.tasks()), lambda result: result.file):
                output = self.files[number][1]
                try:
                    self.write(number, results, progress)
                except FileFailed as error:
                    self.failed.add(number)
                    say(f"Error: {error}")
                else:
                    if self.on_finished and output:
                        self.on_finished(output)
            return progress.n_words

    def write(self, number: int, results: Iterator[Result], progress: Progress) -> None:
        (path, output), resumable = self.files[number], self.resumable.pop(number, None)
        has_words, has_skipped = bool(resumable and resumable.n_chunks), False
        if has_words:
            say(f"{path}: going on from where an earlier run was cut off.")
        with resumable.open() if resumable else open_output(output) as file:
            for result in results:
                if result.error:
                    raise FileFailed(result.error)
                for message in result.skipped:
                    say(f"Skipped {message}")
                for message in result.warnings:
                    if message not in self.warned:
                        self.warned.add(message)
                        say(f"Warning: {message}")
                file.write(result.output)
                has_words, has_skipped = (
                    has_words or result.n_words > 0,
                    has_skipped or bool(result.skipped),
                )
                if resumable:
                    resumable.note_chunk(file, may_stop_here=has_words)
                progress.advance(result.file, result.bytes_read, result.n_words)
            if has_skipped and not has_words:
                raise FileFailed(f"{display_name(path)}: {ALL_SKIPPED}")


class FileFailed(Exception):
    pass
