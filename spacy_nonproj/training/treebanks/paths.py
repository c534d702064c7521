"""Paths in a config, which would take a $ in one for the start of a variable."""

from pathlib import Path
from urllib.parse import quote, unquote

ESCAPED = "escaped:"


def for_config(path: Path) -> str:
    """Return a path as a config value, escaped if it has a $."""
    return ESCAPED + quote(str(path)) if "$" in str(path) else str(path)


def from_config(path: Path | str) -> Path:
    """Return the path that `for_config` was given. Any other path is returned as it is."""
    text = str(path)
    return Path(unquote(text.removeprefix(ESCAPED)) if text.startswith(ESCAPED) else text)
