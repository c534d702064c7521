"""The output folder of `train`: where the last stage works, and how its result is put in place."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, count, filterfalse
from pathlib import Path

from spacy.util import load_meta

from ...errors import InputError
from ...files.bookmarks import BOOKMARK, Bookmark
from ...files.output import discard_folder, move_folder
from ..checkpoints import Checkpoint
from ..presets import COMPONENT
from .loop import BEST, LAST

UNFINISHED = "unfinished-"


@contextmanager
def unfinished_folder(output: Path, made_from: str) -> Iterator[Path]:
    """Give a folder to train into. On success its models replace those of the output.

    Otherwise it stays, if it has a model, until the work that is `made_from` the same is done. It
    is a new folder, unless an earlier run of that work has left a checkpoint in one.
    """

    def is_same_work(path: Path) -> bool:
        return Bookmark(path / BOOKMARK, made_from).read() is not None

    earlier = sorted(filter(Path.is_dir, output.glob(f"{UNFINISHED}[0-9]*")))
    begun = (x for x in earlier if is_same_work(x) and Checkpoint(x, made_from).path.exists())
    new = (output / f"{UNFINISHED}{number}" for number in count(1))
    folder = next(chain(begun, filterfalse(Path.exists, new)))
    try:
        Bookmark(folder / BOOKMARK, made_from).write()
        yield folder
    except BaseException:
        if not (folder / BEST).exists():
            discard_folder(folder)
        raise
    for name in (LAST, BEST):
        _copy_users_files(output / name, folder / name)
        move_folder(folder / name, output / name)
    for other in filter(Path.is_dir, [folder, *earlier]):
        if is_same_work(other) or not any(other.glob("[!.]*")):
            discard_folder(other)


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
