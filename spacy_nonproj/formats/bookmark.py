"""A stage's folder, which remembers what it was made from."""

from dataclasses import dataclass
from pathlib import Path

from .output import open_output

BEGUN, FINISHED = ".begun", ".finished"


@dataclass
class StageFolder:
    path: Path
    digest: str

    def _says(self, name: str) -> bool:
        note = self.path / name
        return note.is_file() and note.read_bytes() == self.digest.encode()

    def _note(self, name: str) -> None:
        with open_output(self.path / name) as file:
            file.write(self.digest.encode())

    @property
    def is_finished(self) -> bool:
        return self._says(FINISHED)

    def begin(self) -> bool:
        """Whether this is new work, so that anything in the folder is from other inputs."""
        is_new = not self._says(BEGUN)
        (self.path / FINISHED).unlink(missing_ok=True)
        self._note(BEGUN)
        return is_new

    def finish(self) -> None:
        self._note(FINISHED)
