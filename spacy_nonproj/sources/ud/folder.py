"""Treebanks from a folder of git repositories, or of a release that has been unpacked."""

import os
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from ...errors import InputError
from . import catalogue
from .catalogue import REPOSITORY, Treebank
from .repositories import UNKNOWN_LICENCE, Files, Revision, UdSource, describe, is_wanted

RELEASE_TAG = re.compile(r"r(\d{1,4})\.(\d{1,4})")


class Folder(UdSource):
    """The repositories in a folder. A git repository is read from its history, and is not changed.

    release: a tag, or anything else that names a commit. None is the table's release, or in a
    repository that lacks that, the newest that it has, or else its HEAD.
    """

    def __init__(self, path: Path, release: str | None) -> None:
        if not path.is_dir():
            raise InputError(f"{path}: --ud-source is a URL or a folder, and this is neither.")
        self.release = release
        named = {place.name.removesuffix(".git"): place for place in sorted(path.iterdir())}
        self._places = {n: p for n, p in named.items() if REPOSITORY.fullmatch(n) and p.is_dir()}
        self._described: dict[str, Treebank] = {}
        if not self._places:
            raise InputError(f"{path}: nothing here has a name such as UD_Latin-Perseus.")

    def repositories(self) -> list[str]:
        return list(self._places)

    def describe(self, repository: str) -> Treebank:
        if repository not in self._described:
            found = describe(repository, self.files(repository))
            listed = catalogue.treebanks().get(repository)
            if listed and found.licence == UNKNOWN_LICENCE:
                found = replace(found, licence=listed.licence)
            self._described[repository] = found
        return self._described[repository]

    def bytes_to_download(self, repository: str) -> int:
        return 0

    def revision(self, repository: str) -> Revision:
        place = self._places[repository]
        if not _git_folder(place):
            return Revision()
        tags = _git(place, "tag", "--list").split()
        releases = sorted(filter(RELEASE_TAG.fullmatch, tags), key=_release_number)
        usual = catalogue.newest_release()
        name = self.release or (usual if usual in tags else releases[-1] if releases else "HEAD")
        try:
            commit = _git(place, "rev-parse", "--verify", "--end-of-options", f"{name}^{{commit}}")
        except InputError:
            newest = f" Its newest release is {releases[-1]}." if releases else ""
            raise InputError(f"{place}: this repository has no {name}.{newest}") from None
        return Revision(name if name in tags else "", commit.strip())

    def files(self, repository: str) -> Files:
        place = self._places[repository]
        if not _git_folder(place):
            for path in sorted(place.iterdir()):
                if is_wanted(path.name):
                    with open(path, "rb") as file:
                        yield path.name, file
            return
        commit = self.revision(repository).commit
        for name in filter(is_wanted, _git(place, "ls-tree", "--name-only", commit).split("\n")):
            with TemporaryFile() as copy:
                try:
                    _git(place, "cat-file", "blob", f"{commit}:{name}", output=copy)
                except InputError:
                    raise InputError(f"{place}: {name} is missing from this copy.") from None
                copy.seek(0)
                yield name, copy


def _release_number(tag: str) -> list[int]:
    return list(map(int, tag.removeprefix("r").split(".")))


def _git_folder(place: Path) -> Path | None:
    """Return where a clone or a bare repository keeps its history, or None for a plain folder."""
    if (place / ".git").exists():
        return place / ".git"
    return place if (place / "HEAD").is_file() and (place / "objects").is_dir() else None


def _git(place: Path, *arguments: str, output: IO[bytes] | None = None) -> str:
    """Run git on a repository. Return what it prints, unless that goes to `output`."""
    if not shutil.which("git"):
        raise InputError(f"{place}: reading a git repository needs git.")
    done = subprocess.run(
        ["git", f"--git-dir={_git_folder(place)}", *arguments],
        stdin=subprocess.DEVNULL,
        stdout=output or subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=os.environ | {"GIT_TERMINAL_PROMPT": "0"},
    )
    if done.returncode:
        raise InputError(f"{place}: git cannot read this: {os.fsdecode(done.stderr).strip()}")
    return os.fsdecode(done.stdout or b"")
