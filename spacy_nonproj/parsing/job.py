"""One run of `parse`: it feeds files to workers in chunks, and writes what comes back in order."""

import hashlib
import os
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import groupby, islice
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError
from ..files.bookmarks import Bookmark, content_checksum
from ..files.input import TextFile, display_name
from ..files.locks import hidden_beside
from ..files.output import open_output
from ..files.terminal import Progress, say
from ..formats.conll.reader import ALL_SKIPPED, warn_of_no_words
from ..formats.running_text.passages import TextOptions
from ..formats.running_text.readers import read_any_format
from ..pipeline.loading import pipeline_checksum
from .output_folder import Claim
from .parse_options import ParseOptions
from .resume import ResumableOutput, is_worth_resuming
from .worker import Result, Task

# An output folder keeps its files' bookmarks in this folder, each named by a checksum so long.
BOOKMARKS = ".nonproj"
NAME_LENGTH = 32
# What gives the results of some tasks, in their order.
Mapper = Callable[[Iterable[Task]], Iterator[Result]]


class FileFailed(Exception):
    """A fault that stops one file, and not the others."""


class _File(NamedTuple):
    """An input and its output, which is None for standard output.

    bookmark: where the file's progress is noted, if it is.
    claim: for a file in an output folder, whose bookmark stays so that a rerun skips it.
    """

    source: Path
    output: Path | None
    bookmark: Bookmark | None
    claim: Claim | None = None


class Job:
    """Some files to parse.

    files: those that are not finished yet.
    failed: the places in `files` of those that have failed.
    n_refused: how many are not parsed, since that would replace a file of the user's.
    """

    def __init__(self, options: ParseOptions, encoding: str | None, reading: TextOptions) -> None:
        self.options = options
        self.encoding = encoding
        self.reading = reading
        self.files: list[_File] = []
        self.failed: set[int] = set()
        self.n_refused = 0
        self._resumable: dict[int, ResumableOutput] = {}
        self._warned: set[str] = set()

    @cached_property
    def _recipe(self) -> list[Any]:
        """All that an output depends on, apart from its input."""
        model = {"model": pipeline_checksum(self.options.model)}
        lexicon = {"lexicon": self.options.lexicon and self.options.lexicon.checksum()}
        return [
            vars(self.options) | model | lexicon,
            self.encoding,
            self.reading.format,
            self.reading.text_key,
        ]

    def _bookmark(self, path: Path, source: Path) -> Bookmark | None:
        """Return a bookmark for parsing `source`, unless that cannot be known by its content."""
        checksum = content_checksum(source)
        return Bookmark(path, self._recipe, checksum) if checksum else None

    def add_file(self, source: Path, output: Path | None) -> None:
        """Add a file whose output stands alone."""
        bookmark = None
        if output and is_worth_resuming(source, output):
            bookmark = self._bookmark(hidden_beside(output.resolve(), "resume.json"), source)
        self.files.append(_File(source, output, bookmark))

    def add_folder(self, outputs: dict[Path, Path], folder: Path) -> None:
        """Add those of the files that an earlier run into the same folder has not finished."""
        for source, output in outputs.items():
            name = hashlib.sha256(os.fsencode(output.relative_to(folder))).hexdigest()[:NAME_LENGTH]
            claim = Claim(source, output, folder / BOOKMARKS / f"{name}.json")
            bookmark = self._bookmark(claim.bookmark, source)
            if bookmark and bookmark.is_finished(output):
                claim.end()
            elif cause := claim.objection():
                self.n_refused += 1
                say(
                    f"Error: {output}: {cause}, so it is not replaced with the parse of {source}. "
                    "Move it, or choose another --output."
                )
            else:
                self.files.append(_File(source, output, bookmark, claim))

    def run(self, mapper: Mapper) -> int:
        """Parse the files, and return the number of words that were parsed."""
        with Progress([file.source for file in self.files]) as progress:
            for number, results in groupby(mapper(self._tasks()), lambda result: result.file):
                source, output, bookmark, claim = self.files[number]
                if claim:
                    claim.begin()
                try:
                    self._write(number, results, progress)
                except FileFailed as error:
                    self.failed.add(number)
                    say(f"Error: {error}")
                else:
                    if output and bookmark and claim:
                        bookmark.finish(output, source=source.name)
                if claim:
                    claim.end()
            return progress.n_words

    def _tasks(self) -> Iterator[Task]:
        """Yield each file's chunks that are still to do, and then a task that ends the file."""
        for number, (source, output, bookmark, _) in enumerate(self.files):
            n_done = 0
            if output and bookmark and is_worth_resuming(source, output):
                self._resumable[number] = ResumableOutput(output, bookmark)
                n_done = self._resumable[number].n_chunks
            file = TextFile(source, self.encoding)
            error = None
            try:
                for chunk in islice(read_any_format(file, self.reading), n_done, None):
                    if number in self.failed:
                        break
                    yield Task(number, file.bytes_read, chunk)
            except InputError as fault:
                error = str(fault)
            file.close()
            yield Task(number, file.bytes_read, None, error)

    def _write(self, number: int, results: Iterator[Result], progress: Progress) -> None:
        """Write one file's results, whole or not at all."""
        source, output, _, _ = self.files[number]
        resumable = self._resumable.pop(number, None)
        has_words = bool(resumable and resumable.n_chunks)
        has_skipped = False
        if has_words:
            say(f"{source}: going on from where an earlier run was cut off.")
        with resumable.open() if resumable else open_output(output) as file:
            for result in results:
                if result.error:
                    raise FileFailed(result.error)
                self._report(result)
                file.write(result.output)
                has_words |= result.n_words > 0
                has_skipped |= bool(result.skipped)
                if resumable:
                    resumable.count_chunk(file, result.output, may_stop_here=has_words)
                progress.advance(result.file, result.bytes_read, result.n_words)
            if has_skipped and not has_words:
                raise FileFailed(f"{display_name(source)}: {ALL_SKIPPED}")
        if not has_words:
            warn_of_no_words(source)

    def _report(self, result: Result) -> None:
        """Tell the user of each skipped sentence, and of each warning once."""
        for message in result.skipped:
            say(f"Skipped {message}")
        for message in result.warnings:
            if message not in self._warned:
                self._warned.add(message)
                say(f"Warning: {message}")
