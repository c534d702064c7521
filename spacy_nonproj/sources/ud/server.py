"""Treebanks from GitHub, or from any server that has archives of tags at the same addresses."""

import gzip
import tarfile
import zlib
from http import HTTPStatus
from pathlib import Path
from typing import Any
from urllib.parse import quote

from ...errors import first_line
from ...files.terminal import progress_bar
from ..cache import DownloadError, cache_folder, without_password
from . import catalogue
from .catalogue import Treebank
from .repositories import Files, Revision, UdSource, is_wanted

GITHUB = "https://github.com/UniversalDependencies"
# What a token takes in a packed archive, with its annotation.
BYTES_PER_TOKEN = 15
READ_SIZE = 2**16
RETRIES = 4


class NotThere(DownloadError):
    """The server has no such archive."""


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
        return 0 if self._archive(repository)[1].exists() else n_bytes

    def files(self, repository: str) -> Files:
        url, path = self._archive(repository)
        try:
            _fetch(url, path)
        except NotThere as error:
            raise NotThere(f"{error} Is the treebank in release {self.release}?") from None
        with tarfile.open(path, "r:gz") as archive:
            # `git archive` notes the commit here.
            self._commits[repository] = archive.pax_headers.get("comment", "")
            for member in archive:
                name = member.name.partition("/")[2]  # All is in one folder, whose name varies.
                if member.isfile() and is_wanted(name) and (file := archive.extractfile(member)):
                    yield name, file


def _fetch(url: str, path: Path) -> None:
    """Put an archive at a path in the cache, unless it is there and whole."""
    import pooch
    import requests

    if path.exists() and not _is_archive(path):
        path.unlink()
    path.parent.mkdir(parents=True, exist_ok=True)
    pooch.get_logger().setLevel("WARNING")
    cache = pooch.Pooch(path.parent, "", {path.name: None}, {path.name: url}, RETRIES)
    try:
        cache.fetch(path.name, downloader=_download)
    except _Absent:
        raise NotThere(without_password(f"{url}: the server answers 404.")) from None
    except requests.HTTPError as error:
        cause = f"the server answers {error.response.status_code}"
        raise DownloadError(without_password(f"{url}: {cause}.")) from None
    except (requests.ConnectionError, requests.Timeout):
        raise DownloadError(without_password(f"{url}: the server cannot be reached.")) from None
    except (requests.RequestException, ValueError) as error:
        raise DownloadError(without_password(f"{url}: {first_line(error)}.")) from None


class _Absent(Exception):
    """A 404. Unlike the errors of `requests` and any ValueError, pooch does not try it again."""


def _download(url: str, partial: str, cache: Any) -> None:
    """Make one try at downloading an archive."""
    from pooch import HTTPDownloader

    def refuse_absent(response: Any, **options: Any) -> None:
        if response.status_code == HTTPStatus.NOT_FOUND:
            raise _Absent

    # A bar with no total can be asked neither its length nor its truth, and pooch asks.
    with progress_bar(unit="B", total=1, desc=next(iter(cache.registry)), leave=False) as bar:
        HTTPDownloader(bar, READ_SIZE, hooks={"response": refuse_absent})(url, partial, cache)
    if not _is_archive(Path(partial)):
        raise ValueError("the file is damaged")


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
