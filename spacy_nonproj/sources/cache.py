"""The folder in which downloads are kept, for all runs and all outputs."""

import os
import re
from pathlib import Path

from ..errors import InputError
from ..files.bookmarks import checksum_of

CHECKSUM_LENGTH = 12


class DownloadError(InputError):
    """A download that has failed for good."""


def cache_folder(name: str, address: str) -> Path:
    """Return the folder for what comes from one address. `name` is for whoever looks inside."""
    import pooch  # which only `build` needs

    root = os.environ.get("NONPROJ_CACHE") or pooch.os_cache("spacy-nonproj")
    safe = re.sub(r"[^\w.-]+", "-", name)
    return Path(root, f"{safe}-{checksum_of(address)[:CHECKSUM_LENGTH]}")


def without_password(message: str) -> str:
    """Return a message, less the user and password of any address in it."""
    return re.sub(r"(?<=://)[^/\s]*@", "", message)
