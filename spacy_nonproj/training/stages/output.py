"""The output folder of `train`: where the last stage works, and how its result is put in place."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from spacy.util import load_meta

from ...errors import InputError
from ...formats.bookmark import BOOKMARK, Bookmark
from ...formats.output import discard_folder, move_folder
from ..presets import COMPONENT
from .loop import BEST, LAST

UNFINISHED = "unfinished-"
# The files of any pipeline that are ours alone. Users edit meta.json, and add files of their own.
SHARED_PARTS = ("config.cfg", "tokenizer", "vocab")


class Output:
    """An output folder, for the last stage of one run. `made_from` is as for a Bookmark."""

    def __init__(self, folder: Path, components: list[str], made_from: str) -> None:
        self.folder = folder
        self.made_from = made_from
        self._bookmark = Bookmark(folder / f"{BOOKMARK}-{BEST}", made_from)
        self._parts = [folder / BEST / name for name in (*SHARED_PARTS, *components)]

    def is_finished(self) -> bool:
        """Whether an earlier run has left this very model here, and it is still whole."""
        try:
            load_meta(self.folder / BEST / "meta.json")
        except (OSError, ValueError, TypeError):
            return False
        return self._bookmark.is_finished(*self._parts)

    @contextmanager
    def unfinished(self) -> Iterator[Path]:
        """Give a new folder to train into. On success its models replace those of the output.

        Otherwise it stays, if it has a checkpoint, until the same work has been finished.
        """
        names = (self.folder / f"{UNFINISHED}{number}" for number in count(1))
        folder = next(path for path in names if not path.exists())
        try:
            Bookmark(folder / BOOKMARK, self.made_from).write()
            yield folder
        except BaseException:
            if not (folder / BEST).exists():
                discard_folder(folder)
            raise
        for name in (LAST, BEST):
            _copy_users_files(self.folder / name, folder / name)
            move_folder(folder / name, self.folder / name)
        self._clear_unfinished()

    def finish(self) -> None:
        """Note that the model is in place, so that a rerun can skip the stage."""
        self._bookmark.finish(*self._parts)

    def _clear_unfinished(self) -> None:
        """Delete the unfinished folders of the same work, and those that show nothing."""
        for folder in filter(Path.is_dir, list(self.folder.glob(f"{UNFINISHED}[0-9]*"))):
            is_same_work = Bookmark(folder / BOOKMARK, self.made_from).read() is not None
            if is_same_work or not any(folder.glob("[!.]*")):
                discard_folder(folder)


def refuse_foreign_models(folder: Path) -> None:
    """Refuse an output folder whose model-best or model-last is a pipeline that is not ours."""
    for path in (folder / BEST, folder / LAST):
        config = path / "config.cfg"
        has_config = config.is_file() and not (path / COMPONENT).is_dir()
        if path.is_file() or (has_config and b"nonproj" not in config.read_bytes()):
            raise InputError(
                f"{path}: this is not one of our pipelines, and training would replace it. Move "
                "it, or choose another --output."
            )


def _copy_users_files(old: Path, new: Path) -> None:
    """Copy into a pipeline's new folder whatever the old one has that is no part of a pipeline."""
    try:
        components = load_meta(old / "meta.json").get("components", [])
    except (OSError, ValueError, TypeError):
        components = []
    for path in list(old.glob("*")):
        if path.name not in components and not (new / path.name).exists():
            if path.is_dir() and not path.is_symlink():
                shutil.copytree(path, new / path.name, symlinks=True)
            else:
                shutil.copy2(path, new / path.name, follow_symlinks=False)
