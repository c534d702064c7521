"""What a treebank's repository holds, and what any place that has such repositories must offer."""

import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable
from typing import IO, NamedTuple

from ...errors import InputError
from .catalogue import Treebank, UdLanguage, language_name, languages

PARTS = ("train", "dev", "test")
# A large set is in several files, such as cs_pdtc-ud-train-la.conllu.
DATA_FILE = re.compile(r"([a-z]+)[\w.]*-ud-(train|dev|test)[\w.-]*\.conllu", re.ASCII)
READMES = ("README.md", "README.txt")
UNKNOWN_LICENCE = "unknown"
# Files at the top of a repository, by name. Each can be read only until the next is taken.
Files = Iterable[tuple[str, IO[bytes]]]


class NoSentences(InputError):
    """A repository has no data, as before its first release."""


def is_wanted(name: str) -> bool:
    """Whether a file at the top of a repository is a set of sentences or the README."""
    return name in READMES or bool(DATA_FILE.fullmatch(name))


def read_metadata(readme: IO[bytes]) -> dict[str, str]:
    """Return the fields at the end of a README, such as License and Contributors."""
    block = readme.read().decode(errors="replace").rpartition("Machine-readable metadata")[2]
    return {key: value.strip() for key, value in re.findall(r"^([A-Z][\w ]*):(.*)$", block, re.M)}


def describe(repository: str, files: Files) -> Treebank:
    """Return the facts about a treebank, from its files. UD's files are always in UTF-8."""
    code = None
    metadata: dict[str, str] = {}
    counts = Counter[str]()
    for name, file in files:
        if named := DATA_FILE.fullmatch(name):
            code = named[1]
            _count(file, named[2], counts)
        else:
            metadata |= read_metadata(file)
    if not code or not any(counts[part] for part in PARTS):
        raise NoSentences(f"{repository}: there is no sentence in a file such as *-ud-test.conllu.")
    language = language_name(repository)
    return Treebank(
        repository,
        languages().get(language) or UdLanguage(language, code, code),
        metadata.get("License") or UNKNOWN_LICENCE,
        2 * counts["withheld"] < sum(counts[part] for part in PARTS),
        *(counts[part] for part in (*PARTS, "test tokens")),
    )


def _count(file: IO[bytes], part: str, counts: Counter[str]) -> None:
    """Count a file's sentences, those that begin with a withheld word, and the test tokens."""
    for line in file:
        if line.startswith(b"1\t"):
            counts[part] += 1
            counts["withheld"] += line.startswith(b"1\t_\t")
        if part == "test" and (word := re.match(rb"(\d{1,9})(?:-(\d{1,9}))?\t", line)):
            # A multiword token counts as one, and its words, which follow it, as none.
            counts["test tokens"] += int(word[1]) - int(word[2]) if word[2] else 1


class Revision(NamedTuple):
    """The state in which a repository is read. What is not known is empty.

    tag: that of a release, such as r2.18.
    """

    tag: str = ""
    commit: str = ""


class UdSource(ABC):
    """A place that has UD's repositories, which go by names such as UD_Latin-Perseus.

    Each method raises an InputError for a repository that cannot be had.
    """

    @abstractmethod
    def repositories(self) -> list[str]:
        """Return the names of all that it has."""

    @abstractmethod
    def describe(self, repository: str) -> Treebank:
        """Return the facts about a treebank, with no download."""

    @abstractmethod
    def revision(self, repository: str) -> Revision:
        """Return the state in which it is read. A server tells the commit only with the files."""

    @abstractmethod
    def bytes_to_download(self, repository: str) -> int:
        """Estimate what `files` would download."""

    @abstractmethod
    def files(self, repository: str) -> Files:
        """Yield its README and its sets of sentences."""
