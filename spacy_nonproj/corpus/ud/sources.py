"""Where treebanks come from: a server such as GitHub, or a folder of repositories."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from .catalogue import Treebank
from .contents import Files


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
