"""Output that a later run can go on with, if this one is cut off."""

import hashlib
import json
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from ..errors import InputError
from ..formats.output import PACKERS, open_output

SMALLEST_INPUT = 2**19
NOTE_SECONDS = 1


def is_worth_resuming(source: Path, output: Path) -> bool:
    is_file = str(output) != "-" and (output.is_file() or not output.exists())
    return is_file and source.is_file() and source.stat().st_size >= SMALLEST_INPUT


class Resumable:
    """The output so far is in a hidden file, uncompressed. A note says how much of that is whole.

    `made_from` names the input, the model and the settings. With any others it starts again.
    """

    def __init__(self, path: Path, made_from: str) -> None:
        self.path, self.made_from = path.resolve(), hashlib.sha256(made_from.encode()).hexdigest()
        name = (
            f".{self.path.name[:80]}.{hashlib.sha256(os.fsencode(self.path.name)).hexdigest()[:6]}"
        )
        self.partial = self.path.with_name(f"{name}.resume.partial")
        self.note = self.path.with_name(f"{name}.resume.json")
        self.n_chunks, self.size, self.noted_at = 0, 0, time.monotonic()
        try:
            made_from, n_chunks, size = json.loads(self.note.read_bytes())
            if made_from == self.made_from and size <= self.partial.stat().st_size:
                self.n_chunks, self.size = n_chunks, size
        except (OSError, ValueError, TypeError):
            pass

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        is_kept = False
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            if not self.n_chunks:
                self.note.unlink(missing_ok=True)
            with open(self.partial, "ab") as file:
                file.truncate(self.size)
                file.seek(self.size)
                yield file
                _sync(file)
            self._finish()
        except (KeyboardInterrupt, SystemExit):
            is_kept = self.note.exists()
            raise
        except OSError as error:
            raise InputError(
                f"{self.path}: cannot be written: {error.strerror or error}."
            ) from None
        finally:
            for path in (
                () if is_kept or not self.path.parent.is_dir() else (self.note, self.partial)
            ):
                path.unlink(missing_ok=True)

    def note_chunk(self, file: IO[bytes], may_stop_here: bool) -> None:
        self.n_chunks += 1
        if may_stop_here and time.monotonic() - self.noted_at > NOTE_SECONDS:
            _sync(file)
            self.note.write_bytes(json.dumps([self.made_from, self.n_chunks, file.tell()]).encode())
            self.noted_at = time.monotonic()

    def _finish(self) -> None:
        if self.path.suffix.lower() in PACKERS:
            with open_output(self.path) as output, open(self.partial, "rb") as file:
                shutil.copyfileobj(file, output)
        else:
            if self.path.exists():
                shutil.copymode(self.path, self.partial)
            self.partial.replace(self.path)


def _sync(file: IO[bytes]) -> None:
    file.flush()
    os.fsync(file.fileno())
