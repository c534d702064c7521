"""Feeds files to workers, and writes what comes back in order."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

from ..conll.chunks import read_chunks
from ..conll.output import open_output
from ..conll.text import TextFile
from ..errors import InputError
from .progress import Progress, say
from .worker import Result, Task

Mapper = Callable[[Iterable[Task]], Iterator[Result]]


@dataclass
class Job:
    """`files` pairs each input with its output. A file that fails does not stop the others."""

    files: Sequence[tuple[Path, Path | None]]
    encoding: str | None
    format: str
    on_finished: Callable[[Path], None] | None = None
    failed: set[int] = field(default_factory=set)

    def tasks(self) -> Iterator[Task]:
        for number, (path, _) in enumerate(self.files):
            file, error = TextFile(path, self.encoding), None
            try:
                for chunk in read_chunks(file, self.format):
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
                    self.write(results, output, progress)
                except FileFailed as error:
                    self.failed.add(number)
                    say(f"Error: {error}")
                else:
                    if self.on_finished and output:
                        self.on_finished(output)
            return progress.n_words

    def write(self, results: Iterator[Result], output: Path | None, progress: Progress) -> None:
        with open_output(output) as file:
            for result in results:
                if result.error:
                    raise FileFailed(result.error)
                for message in result.skipped:
                    say(f"Skipped {message}")
                file.write(result.output)
                progress.advance(result.file, result.bytes_read, result.n_words)


class FileFailed(Exception):
    pass
