"""Treebanks from GitHub, or from any server that has archives of tags at the same addresses."""

import gzip
import tarfile
import zlib
from pathlib import Path
from urllib.parse import quote

from ..downloads.cache import cache_folder
from ..downloads.retries import NotThere
from ..downloads.whole_file import download, is_downloaded
from . import catalogue
from .catalogue import Treebank
from .contents import Files, is_wanted
from .sources import Revision, UdSource

GITHUB = "https://github.com/UniversalDependencies"
# What a token takes in a packed archive, with its annotation.
BYTES_PER_TOKEN = 15
READ_SIZE = 2**20


class Server(UdSource):
    """The repositories under a base URL, at one release. The facts about them are the table's."""

    def __init__(self, base: str, release: str) -> None:
        self.base = base.rstrip("/")
        self.release = release
        self._commits: dict[str, str] = {}

    def repositories(self) -> list[str]:
        return list(catalogue.treebanks())

    def describe(self, repository: str) -> Treebank:
        return catalogue.treebanks()[repository]

    def revision(self, repository: str) -> Revision:
        return Revision(self.release, self._commits.get(repository, ""))

    def _archive(self, repository: str) -> tuple[str, Path]:
        """Return the address of a repository's archive, and its path in the cache."""
        url = f"{self.base}/{repository}/archive/refs/tags/{quote(self.release)}.tar.gz"
        return url, cache_folder(f"{repository}-{self.release}", url) / f"{repository}.tar.gz"

    def bytes_to_download(self, repository: str) -> int:
        treebank = self.describe(repository)
        n_bytes = BYTES_PER_TOKEN * treebank.tokens_in(treebank.n_sentences)
        return 0 if is_downloaded(*self._archive(repository)) else n_bytes

    def files(self, repository: str) -> Files:
        url, path = self._archive(repository)
        try:
            download(url, path, _is_archive)
        except NotThere as error:
            raise NotThere(f"{error} Is the treebank in release {self.release}?") from None
        with tarfile.open(path, "r:gz") as archive:
            # `git archive` notes the commit here.
            self._commits[repository] = archive.pax_headers.get("comment", "")
            for member in archive:
                name = member.name.partition("/")[2]  # All is in one folder, whose name varies.
                if member.isfile() and is_wanted(name) and (file := archive.extractfile(member)):
                    yield name, file


def _is_archive(path: Path) -> bool:
    """Whether a file is a tar archive in gzip, whose checksum at the end is right."""
    try:
        with gzip.open(path) as file:
            with tarfile.open(fileobj=file, mode="r|") as archive:
                archive.getmembers()
            while file.read(READ_SIZE):
                pass
    except (gzip.BadGzipFile, EOFError, zlib.error, tarfile.TarError):
        return False
    return True
