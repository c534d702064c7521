"""What a stage is, and doing a list of them so that a rerun skips those that are done."""

import gc
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...files.bookmarks import BOOKMARK, Bookmark
from ...files.terminal import say
from ..run import Run

# The folder, within an output, for what the stages before the last leave.
STAGES = "stages"


@dataclass(frozen=True, eq=False)
class Stage(ABC):
    """One step of a run. It reads the Run and the folders of earlier stages, and writes its own."""

    folder: Path
    description: str

    @property
    def reads(self) -> Sequence["Stage"]:
        """The earlier stages whose folders its result depends on."""
        return ()

    @abstractmethod
    def settings(self, run: Run) -> Any:
        """Return all else that its result depends on. A file counts by its checksum."""

    @abstractmethod
    def results(self, run: Run) -> Sequence[Path]:
        """Return what it leaves. With nothing, it is done in every run."""

    @abstractmethod
    def do(self, run: Run, bookmark: Bookmark) -> None:
        """Do the work. If that is long, keep a Checkpoint under the bookmark's `made_from`."""

    def check(self, run: Run) -> None:
        """Raise an InputError for what would stop this stage. No stage has been done yet."""
        return

    @property
    def bookmark_path(self) -> Path:
        """Where it is noted that the stage is done."""
        return self.folder / BOOKMARK

    def is_finished(self, run: Run, bookmark: Bookmark) -> bool:
        """Whether an earlier run has done this very work, and its results are still whole."""
        return bookmark.is_finished(*self.results(run))


def bookmarks_of(stages: Sequence[Stage], run: Run) -> dict[Stage, Bookmark]:
    """Return each stage's bookmark, made from its settings and from the stages that it reads."""
    bookmarks: dict[Stage, Bookmark] = {}
    for stage in stages:
        earlier = [bookmarks[other].made_from for other in stage.reads]
        made_from = (type(stage).__name__, stage.settings(run), earlier)
        bookmarks[stage] = Bookmark(stage.bookmark_path, *made_from)
    return bookmarks


def describe_stages(stages: Sequence[Stage]) -> str:
    """Return a line for each stage."""
    return "\n".join(f"{number}. {stage.description}." for number, stage in enumerate(stages, 1))


def do_stages(stages: Sequence[Stage], run: Run, skips: bool = True) -> None:
    """Check the stages and list them, and then do each that an earlier run has not finished.

    skips: if this is False, a finished stage is done again, and so none leaves a bookmark.
    """
    bookmarks = bookmarks_of(stages, run)
    finished = [x for x in stages if skips and x.is_finished(run, bookmarks[x])]
    for stage in stages:
        if stage not in finished:
            stage.check(run)
    say(describe_stages(stages) if len(stages) > 1 else f"{stages[0].description}.")
    for number, stage in enumerate(stages, 1):
        if len(stages) > 1:
            say(f"Stage {number} of {len(stages)}. {stage.description}.")
        if stage in finished:
            say(f"This was already done, in {stage.folder}.")
            continue
        gc.collect()  # A pipeline has cycles, and that of the last stage may take a gigabyte.
        stage.do(run, bookmarks[stage])
        if skips and (results := stage.results(run)):
            bookmarks[stage].finish(*results)
